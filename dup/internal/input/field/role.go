package field

import (
	"strconv"
	"strings"

	"github.com/reprise/reprise/dup/internal/mask"
)

// A role is what a field tells of how things went, judged by the end of its key.
type role uint8

const (
	noRole role = iota
	levelRole
	// shortLevelRole is a key so short that only its value shows it to be a level.
	shortLevelRole
	errorRole
	statusRole
	exitRole
	tallyRole // of errors or failures
	outcomeRole
	successRole
)

// roleEndings are in lower case and without punctuation. Of two that fit, the first counts.
var roleEndings = []struct {
	ending string
	role   role
}{
	{"level", levelRole}, {"levelname", levelRole}, {"levelno", levelRole}, {"lvl", levelRole}, {"severity", levelRole}, {"severitytext", levelRole}, {"severitynumber", levelRole},
	{"exitcode", exitRole}, {"exitstatus", exitRole}, {"returncode", exitRole}, {"errorcode", exitRole}, {"errcode", exitRole}, {"errno", exitRole},
	{"status", statusRole}, {"statuscode", statusRole}, {"responsecode", statusRole}, {"httpcode", statusRole}, {"grpccode", statusRole},
	{"errors", errorRole}, {"error", errorRole}, {"exception", errorRole}, {"errormessage", errorRole}, {"errormsg", errorRole}, {"errmsg", errorRole}, {"excinfo", errorRole},
	{"stacktrace", errorRole}, {"traceback", errorRole}, {"exceptiontype", errorRole}, {"errortype", errorRole},
	{"failures", tallyRole}, {"failed", tallyRole}, {"errorcount", tallyRole}, {"failurecount", tallyRole}, {"failedcount", tallyRole},
	{"outcome", outcomeRole}, {"result", outcomeRole}, {"state", outcomeRole}, {"success", successRole}, {"healthy", successRole},
}

var wholeKeyRoles = map[string]role{
	"s": shortLevelRole, "l": shortLevelRole, "lv": shortLevelRole, "lev": shortLevelRole, "sev": shortLevelRole, "priority": shortLevelRole, "type": shortLevelRole,
	"err": errorRole, "x": errorRole, "code": statusRole, "rc": exitRole, "exit": exitRole, "ok": successRole,
}

// lastLetters rule out most keys at once.
var lastLetters = func() (pairs [32][32]bool) {
	for _, e := range roleEndings {
		pairs[e.ending[len(e.ending)-2]&31][e.ending[len(e.ending)-1]&31] = true
	}
	for key := range wholeKeyRoles {
		if len(key) > 2 {
			pairs[key[len(key)-2]&31][key[len(key)-1]&31] = true
		}
	}
	return pairs
}()

func roleOf(key string) role {
	listed := listedRoleOf(key)
	if listed == noRole && mask.NamesFailureCount([]byte(key)) {
		return tallyRole
	}
	return listed
}

func listedRoleOf(key string) role {
	switch size := len(key); {
	case key == "level" || key == "PRIORITY" || key == "@l":
		return levelRole
	case key == "x" || size > 2 && !lastLetters[key[size-2]&31][key[size-1]&31]:
		return noRole
	}
	var room [24]byte
	plain := room[:0]
	for _, c := range []byte(key[max(len(key)-len(room), 0):]) {
		if c |= 0x20; c-'a' < 26 {
			plain = append(plain, c)
		}
	}
	if size := len(plain); size > 1 && lastLetters[plain[size-2]&31][plain[size-1]&31] {
		for _, e := range roleEndings {
			if size >= len(e.ending) && string(plain[size-len(e.ending):]) == e.ending {
				return e.role
			}
		}
	}
	return wholeKeyRoles[string(plain)]
}

// judge returns how a value is shown after the message, or nothing if it is no verdict. Numbers
// are left for the masks to class.
func (r role) judge(value string) (verdict string, alarming bool) {
	const longestWord = 24
	_, err := strconv.Atoi(value)
	switch isNumber := err == nil; {
	case r == successRole && (value == "true" || value == "false"):
		return map[string]string{"true": "success", "false": "failure"}[value], value == "false"
	case r == tallyRole && (value == "true" || value == "false"):
		return map[string]string{"true": "failure"}[value], value == "true"
	case isNumber && r == tallyRole:
		return "failures=" + value, value != "0"
	case isNumber && r == statusRole && len(value) == 3:
		return "status=" + value, value >= "400"
	case isNumber && r != outcomeRole:
		return "code=" + value, value != "0"
	case isNumber || r == tallyRole || r == successRole || value == "" || len(value) > longestWord || strings.Trim(value, letters+"_- ") != "" && !isStatusLine(value):
		return "", false
	case r == outcomeRole:
		return "outcome=" + value, !isGood(value)
	default:
		return "status=" + value, !isGood(value)
	}
}

const letters = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ"

// isStatusLine knows such as "502 Bad Gateway".
func isStatusLine(value string) bool {
	return len(value) > 4 && value[3] == ' ' && strings.Trim(value[:3], "0123456789") == "" && strings.Trim(value[3:], letters+" ") == ""
}

func isOneOf(word, choices string) bool {
	return word != "" && !strings.Contains(word, " ") && strings.Contains(choices, " "+strings.ToLower(word)+" ")
}

func isGood(word string) bool {
	return word[0] == '2' || isOneOf(word, " ok success succeeded successful done complete completed passed running ready healthy active up allowed ")
}

// isNothing knows how loggers write that there was no error.
func isNothing(value string) bool {
	return value == "" || isOneOf(value, " 0 false null nil <nil> \\u003cnil\\u003e none - ")
}

const everydayLevels = " trace debug info information informational notice log verbose default i d v t n d1 d2 d3 inf dbg "

func isEveryday(level string) bool { return isOneOf(level, everydayLevels) }

func isLevelName(level string) bool {
	return isEveryday(level) || isOneOf(level, " w e f c warn warning wrn err error severe crit critical alert emerg emergency fatal ftl panic ")
}
