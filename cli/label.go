package cli

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"

	"github.com/reprise/reprise/cli/internal/input"
	"github.com/reprise/reprise/cli/internal/input/tokenize"
	"github.com/reprise/reprise/cli/internal/mask"
	"github.com/reprise/reprise/dup"
)

// tableLabel spells out how text was prepared, for a saved table. Merging compares
// labels, so the spelling must never change, and mask.Version must if a mask does.
// tableLabel spells out how text was prepared, for a saved table. Merging compares
// labels, so the spelling must never change, and mask.Version must if a mask does.
func tableLabel(in *input.Input) string {
	var parts []string
	if in.IgnoreCase && !in.IsSequence() {
		parts = append(parts, "ignore-case")
	}
	if in.PerLine && !in.IsSequence() {
		parts = append(parts, "per-line")
	}
	if in.Normalize {
		parts = append(parts, "normalize")
	}
	if len(in.Masks) > 0 {
		parts = append(parts, fmt.Sprintf("mask/%d=%s", mask.Version, strings.Join(in.Masks, ",")))
	}
	for _, expression := range in.Regexps {
		parts = append(parts, fmt.Sprintf("mask-regex/%d=%s", len(expression.String()), expression))
	}
	return strings.Join(parts, " ")
}

// tokensOf is the inverse of tableLabel, with today's masks. It passes over what a program
// that uses the library may have put in a label.
func tokensOf(table dup.TableSettings) (tokens tokenize.Options) {
	tokens.Unit = table.Unit
	for rest := table.Label; rest != ""; {
		var part string
		part, _, _ = strings.Cut(rest, " ")
		key, value, _ := strings.Cut(part, "=")
		switch kind, number, _ := strings.Cut(key, "/"); kind {
		case "ignore-case":
			tokens.IgnoreCase = true
		case "per-line":
			tokens.PerLine = true
		case "normalize":
			tokens.Normalize = true
		case "mask":
			tokens.Masks = strings.Split(value, ",")
		case "mask-regex":
			size, _ := strconv.Atoi(number)
			part = rest[:min(len(key)+1+max(min(size, len(rest)), 0), len(rest))]
			if expression, err := regexp.Compile(strings.TrimPrefix(part, key+"=")); err == nil {
				tokens.Regexps = append(tokens.Regexps, expression)
			}
		}
		rest = strings.TrimPrefix(rest[len(part):], " ")
	}
	return tokens
}
