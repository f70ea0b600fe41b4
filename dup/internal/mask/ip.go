package mask

import (
	"bytes"
	"net/netip"
)

var ipRule = rule{name: "ip", placeholder: "<ip>", starts: digits + letters + ":", next: ":.-", match: matchAddressButVersion, older: &olderIP}

// matchAddressButVersion leaves to the number mask a version of four parts, which one of three would be.
func matchAddressButVersion(text []byte, start, wordEnd int) int {
	end := matchAnyAddress(text, start, wordEnd)
	mayBeVersion := end > start && is(text, start, digit) && followsVersionWord(text, start)
	if mayBeVersion && int(ipv4(text, cursor(start))) == end {
		return start
	}
	return end
}

// followsVersionWord knows "version 11.0.9.1", "Version=4.0.0.0" and "jdk-11.0.9.1".
func followsVersionWord(text []byte, start int) bool {
	if byteAt(text, start-1) == '-' {
		return is(text, start-2, letter)
	}
	end := start
	for end > 0 && isKeySeparator[text[end-1]] {
		end--
	}
	const word = "version"
	return end >= len(word) && text[end-1]|0x20 == 'n' && bytes.EqualFold(text[end-len(word):end], []byte(word))
}

// matchAnyAddress also knows a name in a domain that no list has, by its port, and the newer domains.
func matchAnyAddress(text []byte, start, wordEnd int) int {
	if text[wordEnd] == ':' {
		return matchAddress(text, start, wordEnd)
	}
	inNumbers := failed
	if is(text, start, digit) {
		inNumbers = ipv4(text, cursor(start))
	}
	if inNumbers != failed && inNumbers.one(text, ".-") == failed && !is(text, int(inNumbers), letter) { // so no name starts with it
		return withPort(text, start, inNumbers)
	}
	end, dots, last := labels(text, start, wordEnd)
	if inNumbers == failed && (dots == 0 || !is(text, last, letter)) {
		return start
	}
	if end := matchAddress(text, start, wordEnd); end > start || joins(byteAt(text, start-1)) || byteAt(text, start-1) == '/' {
		return end
	}
	if dots == 0 || end-last < 2 || skip(text, last, letter) != end || byteAt(text, end) == '(' || byteAt(text, end) == '_' {
		return start
	}
	port := cursor(end).one(text, ":").digits(text, 2, 5)
	isHost := dots > 1 && newerDomains.has(text[last:end])
	if port != failed && !isHost && !sourceEndings.has(text[last:end]) && !bytes.ContainsAny(text[start:end], letters[26:]) {
		isHost = dots > 1 || newerDomains.has(text[last:end]) || likelyDomains.has(text[last:end]) || doubtfulDomains.has(text[last:end]) || webPorts.has(text[end+1:port])
	}
	if !isHost {
		return start
	}
	return port.or(cursor(end)).end(text, start)
}

// labels returns the end of a dotted name, its dots, and where its last label starts. One that is too long has no dots.
func labels(text []byte, start, wordEnd int) (end, dots, last int) {
	const longest = 253
	end, last = wordEnd, start
	for separator := byteAt(text, end); (separator == '.' || separator == '-') && is(text, end+1, alphanumeric); separator = byteAt(text, end) {
		if separator == '.' {
			dots, last = dots+1, end+1
		}
		if end = skip(text, end+1, alphanumeric); end-start > longest {
			return end, 0, last
		}
	}
	return end, dots, last
}

// matchAddress matches an IPv4 or IPv6 address or a domain name, with any port.
func matchAddress(text []byte, start, wordEnd int) int {
	if text[wordEnd] == ':' {
		if next := byteAt(text, wordEnd+1); wordEnd-start > len("ffff") || next != ':' && !is(text, wordEnd+1, hexit) {
			return start
		}
		return ipv6(text, start).end(text, start)
	}
	if !is(text, wordEnd+1, alphanumeric) { // as at the end of a sentence
		return start
	}
	end := ipv4(text, cursor(start))
	if end == failed || end.one(text, ".-").run(text, alphanumeric, 1, 63) != failed { // a name may start with an address
		end = max(end, domainName(text, start, wordEnd))
	}
	return withPort(text, start, end)
}

func withPort(text []byte, start int, end cursor) int {
	return end.one(text, ":").digits(text, 1, 5).or(end).end(text, start)
}

func ipv4(text []byte, c cursor) cursor {
	c = c.digits(text, 1, 3)
	for range 3 {
		if c = c.one(text, ".").digits(text, 1, 3); c == failed {
			return failed
		}
	}
	if c.one(text, ".").digits(text, 1, 9) != failed { // a version or object identifier
		return failed
	}
	return c
}

func ipv6(text []byte, start int) cursor {
	const longest = 45
	end := start
	for end-start < longest && (is(text, end, hexit) || byteAt(text, end) == ':' || byteAt(text, end) == '.') {
		end++
	}
	candidate := text[start:end]
	if len(candidate) < len("::1") || !bytes.Contains(candidate, []byte("::")) && bytes.Count(candidate, []byte(":")) < 7 || !bytes.ContainsAny(candidate, digits) {
		return failed // without a digit it is more likely a C++ name
	}
	// What follows may be punctuation or a port.
	for _, address := range [][]byte{candidate, candidate[:len(candidate)-1], candidate[:bytes.LastIndexByte(candidate, ':')]} {
		if _, err := netip.ParseAddr(string(address)); err == nil {
			return cursor(start + len(address))
		}
	}
	return failed
}

// domainName matches labels whose last is a top-level domain. Class
// and file names have that form too, so the test is strict.
func domainName(text []byte, start, wordEnd int) cursor {
	if before := byteAt(text, start-1); before == '.' || before == '-' || before == '_' {
		return failed
	}
	end, dots, last := labels(text, start, wordEnd)
	if next := byteAt(text, end); dots == 0 || end-last > len("internal") || next == '(' || next == '_' {
		return failed
	}
	domain := text[last:end]
	if plainDomains.has(domain) || dots > 1 && (likelyDomains.has(domain) || doubtfulDomains.has(domain) && bytes.ContainsAny(text[start:end], digits)) {
		return cursor(end)
	}
	return failed
}

// The generic and the larger national top-level domains, by how often they also end
// the name of a file or a member: the more often, the more other evidence it takes.
var (
	plainDomains  = newNameSet("com net org edu gov")
	likelyDomains = newNameSet(`mil biz arpa local internal
		ar at au be br ca ch cl cn co cz de dk es eu fi fr gr hk hu ie il ir it jp kr mx my nl no nz pt ro ru se sg th tr tw ua uk us vn za`)
	doubtfulDomains = newNameSet("app cloud dev id in info io me pl tv")
	newerDomains    = newNameSet(`ai xyz wiki online site tech shop blog club museum travel asia berlin london lan corp localdomain svc example invalid
		ae bg by ee eg gg hr ke kz lt lu lv ly ma ng pe ph pk sa si sk su uy uz ve ws`)
	// sourceEndings are those of files, whose line numbers look like ports.
	sourceEndings = newNameSet("go py js ts rs rb cc cs kt sh pl pm ex exs erl cpp cxx hpp php lua jsx tsx mjs cjs java scala swift dart sql yml yaml json toml xml conf cfg ini html css vue log txt proto tf md")
	webPorts      = newNameSet("80 443 8080 8443 5432 3306 6379 9092 9200 27017")
)
