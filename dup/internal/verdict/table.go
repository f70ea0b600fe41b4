package verdict

// This file is all the wording that reprise knows. To teach it a word, add the word to a rule. A test gives
// each example its level, and another puts every word through the gate in every wrapping.

// A Rule is some words that tell the same.
type Rule struct {
	Kind  Kind
	Level Level
	Usage Usage
	// Words are in lower case, and match in any. In a phrase, _ stands for a space.
	Words   string
	Example string
}

// A Usage is what the words around one do to it.
type Usage uint8

// The usages.
const (
	// Anywhere is a word that means the same wherever it stands alone.
	Anywhere Usage = iota
	// NotInProse is also an everyday word, as in "the critical path".
	NotInProse
	// Noun is a word that a number counts: "2 errors", "2 checksum errors", "errors 2".
	Noun
	// Participle is counted before or as a key: "2 failed", "2 tests failed", "failed=2".
	Participle
	// Adjective is counted only right beside its number: "2 bad", "invalid=2".
	Adjective
	// OnlyCounted is a Noun that tells nothing without its count: "the process restarts".
	OnlyCounted
	// Setting is a limit if a number follows it: "timeout=30".
	Setting
	// NotOfAQuantity is bookkeeping if a number stands before it: "24 dead rows".
	NotOfAQuantity
	// InField is a level only as the value of a level's field.
	InField
	// Unspaced is found within other text, as symbols and scripts without spaces must be.
	Unspaced
)

// Rules are the words.
var Rules = []Rule{
	{LevelName, Info, Anywhere, "trace debug info notice dbg inf", "10:00:01 INFO started"},
	{LevelName, Info, InField, "information informational log verbose default i d v t n d1 d2 d3", `{"s":"I"}`},
	{LevelName, Warn, Anywhere, "warn warning wrn", "a.c:7:5: warning: unused variable"},
	{LevelName, Warn, InField, "w", "03-17 16:13:40.280 2626 2642 W Radio: weak signal"},
	{LevelName, Error, Anywhere, "err error fatal panic ftl", "npm ERR! missing script"},
	{LevelName, Error, NotInProse, "severe crit critical alert emerg emergency", "[alert] out of workers"},
	{LevelName, Error, InField, "e f c", "E0311 10:00:01.5 7 main.go:1] no leader"},

	{Failure, Error, Noun, "errors failures exceptions timeouts crashes faults panics errs", "Tests run: 9, Failures: 2"},
	{Failure, Error, OnlyCounted, "restarts loss", "9 sent, 20% packet loss"},
	{Failure, Error, Participle, "failed failing errored lost dropped rejected crashed", "2 of 9 jobs failed"},
	{Failure, Error, Participle, "aborted denied refused killed died evicted panicked", "Permission denied"},
	{Failure, Error, Adjective, "fail fails failure bad corrupt corrupted invalid", "--- FAIL: TestSave (0.00s)"},
	{Failure, Error, Adjective, "unhealthy unreachable unavailable", "host db1 is unreachable"},
	{Failure, Error, NotOfAQuantity, "dead", "the leader is dead"},
	{Failure, Error, Setting, "timeout kill", "read timeout on the replica"},
	{Failure, Error, Anywhere, "crash broken degraded unsuccessful unsuccessfully aborting", "write: broken pipe"},
	{Failure, Error, Anywhere, "forbidden unauthorized illegal malformed unexpected", "unexpected end of input"},
	{Failure, Error, Anywhere, "deadlock exceeded exhausted timedout timed_out", "context deadline exceeded"},
	{Failure, Error, Anywhere, "oom oomkilled oom-kill out_of_memory no_space_left crashloopbackoff", "Out of memory"},
	{Failure, Error, Anywhere, "segfault segmentation_fault core_dumped sigsegv sigabrt sigkill", "Segmentation fault"},
	{Failure, Error, Anywhere, "exception traceback stack_overflow data_race", "Traceback (most recent call last):"},
	{Failure, Error, Anywhere, "cannot can't couldn't could_not unable", "could not open the socket"},
	{Failure, Error, Anywhere, "command_not_found no_such_file undefined_reference", "sh: jq: command not found"},
	{Failure, Error, Anywhere, "undefined: no_rule_to_make", "a.go:12:2: undefined: total"},
	{Failure, Error, Anywhere, "not_ok not_healthy not_permitted connection_reset", "not ok 3 - saves the order"},
	{Failure, Error, Anywhere, "too_many_open_files read-only_file_system", "open a.db: too many open files"},
	{Failure, Error, Anywhere, "file_too_large file_name_too_long argument_list_too_long", "write a: file too large"},
	{Failure, Error, Anywhere, "not_a_directory directory_not_empty stale_file_handle", "open a/b: not a directory"},
	{Failure, Error, Anywhere, "resource_busy text_file_busy no_such_device no_such_process", "Text file busy"},
	{Failure, Error, Anywhere, "too_many_levels_of no_buffer_space operation_not_supported", "Operation not supported"},
	{Failure, Error, Anywhere, "address_already_in_use too_many_connections", "bind: address already in use"},
	{Failure, Error, Anywhere, "no_route_to_host network_is_down host_is_down", "connect: no route to host"},
	{Failure, Error, Anywhere, "no_such_host name_or_service_not_known", "lookup db: no such host"},
	{Failure, Error, Anywhere, "certificate_has_expired certificate_expired not_yet_valid", "tls: certificate expired"},
	{Failure, Error, Anywhere, "certificate_revoked expired_certificate unknown_authority", "tls: unknown authority"},
	{Failure, Error, Anywhere, "certificate_is_not_valid wrong_version_number", "SSL routines: wrong version number"},
	{Failure, Error, Unspaced, "✗ ✘ ✕ ✖ ❌ 失败 失敗 错误 錯誤 エラー 실패 오류", "连接数据库失败"},

	{Success, Info, Anywhere, "ok success successful successfully succeeded pass passed", "backup succeeded"},
	{Success, Info, Anywhere, "done complete completed finished ready valid healthy", "job 7 done"},
	{Success, Info, Anywhere, "accepted allowed granted", "Accepted publickey for ann"},

	{State, Info, Anywhere, "not no open opened close closed up down enabled disabled", "link is down"},
	{State, Info, Anywhere, "connected disconnected online offline", "replica 2 is offline"},
	{Switch, Info, Anywhere, "start started stop stopped", "worker 3 stopped"},
	{Lifecycle, Info, Anywhere, "starting stopping restart restarting restarted shutdown shutting", "shutting down"},
}

// exceptionEndings close the name of an exception's class, as in java.io.IOException and KeyError.
var exceptionEndings = []string{"Exception", "Error", "Throwable"}

// traceEndings do so too where a name opens a line of a trace: KeyboardInterrupt, ReadTimeout.
var traceEndings = []string{"Interrupt", "Timeout"}

// exceptionPackages end the name of a package whose classes are all exceptions: psycopg2.errors.DiskFull.
var exceptionPackages = []string{".errors", ".exceptions", ".exc"}

// Raised opens the name of a class that only its place in a trace shows to be an exception. An event's shape
// then has it in brackets: "[raised shop.Order.DoesNotExist]".
const Raised = "raised"

// testNames open the name of a test, which may end as a class does: TestParseError.
var testNames = []string{"Test", "Benchmark", "Example", "Fuzz", "Should"}

// A word of failure tells nothing after one of negations ("no errors"), or as the key of one of nothings
// ("error=nil").
var (
	negations = []string{"no", "without", "zero"}
	nothings  = []string{"0", Zero, "false", "null", "nil", "<nil>", `\u003cnil\u003e`, "none", "-", "[]", "{}"}
)

// A line that opens with one of passLeads, or ends in passEnding, reports a test that passed. The rest is its name,
// in which words of failure are common: "✓ retries on a server error".
var passLeads = []string{"✓ ", "✔ ", "√ ", "--- PASS: ", "ok <num> - "}

const passEnding = " ... ok"

// facilities are those of syslog, which joins a level to them in lower case: daemon.err.
var facilities = []string{"kern", "user", "mail", "daemon", "auth", "authpriv", "syslog", "cron", "<num>"}

// A Key is some names of a field, or words before a number, that say what the value is.
type Key struct {
	// Number is how a number after it is read in any text, and Field how a field of that name is shown.
	Number NumberKind
	Field  FieldKind
	// Endings are in lower case, without punctuation. Of two that fit a key, the longer counts.
	// One that starts with ^ must be all of a field's key.
	Endings string
	Example string
}

// A NumberKind is what a number tells.
type NumberKind uint8

// The kinds of number.
const (
	// Quantity tells nothing.
	Quantity NumberKind = iota
	// HTTPStatus is one if it is a registered code.
	HTTPStatus
	// Code is an HTTP status, or else a code of which zero means success.
	Code
	// Tally is an exit code or a count of failures.
	Tally
	// AssignedTally and AssignedStatus count only after = or a colon: in a sentence, any number may follow them.
	AssignedTally
	AssignedStatus
	// LevelNumber must be assigned too.
	LevelNumber
)

// A FieldKind is what a field of a structured line tells.
type FieldKind uint8

// The kinds of field. Any other is judged as its key and value would be in plain text.
const (
	OtherField FieldKind = iota
	LevelField
	// MaybeLevelField is a key so short that only its value shows it to be a level.
	MaybeLevelField
	ErrorField
	StatusField
	ExitField
	TallyField
	OutcomeField
	SuccessField
)

// Keys are those besides the words of Rules that a number counts.
var Keys = []Key{
	{LevelNumber, LevelField, "level lvl severity levelno severitynumber", "severityNumber=17"},
	{Quantity, LevelField, "levelname severitytext", `{"levelname":"ERROR"}`},
	{Quantity, MaybeLevelField, "^s ^l ^lv ^lev ^sev ^priority ^type", `{"sev":"error"}`},

	{Tally, ExitField, "exitcode exitstatus errno ^rc ^exit", "exit code 137"},
	{Tally, OtherField, "exited exitedwith exitvalue retval returnvalue ret", "exited with 2"},
	{AssignedTally, OtherField, "signal", "signal=9"},
	{Code, ExitField, "returncode errorcode errcode", "error_code=15"},
	{Code, StatusField, "status statuscode responsecode httpcode grpccode ^code", "status=503"},
	{Code, OtherField, "withcode returned failedwith", "ld returned 1"},
	{HTTPStatus, OtherField, "res resp sc http response responded respondedwith replied answered completed", "HTTP 502"},
	{AssignedStatus, OtherField, "finished done", "request finished: 500"},

	{Code, ErrorField, "error ^err", "err=5"},
	{Tally, ErrorField, "errors", "errors=3"},
	{Quantity, ErrorField, "exception errormessage errormsg errmsg exceptiontype errortype", `{"errmsg":"failed"}`},
	{Quantity, ErrorField, "excinfo stacktrace traceback ^thrown", `{"thrown":{"name":"java.io.IOException"}}`},
	{Tally, TallyField, "failures errorcount failurecount failedcount", "error_count=2"},
	{AssignedTally, TallyField, "failed", "failed=2"},

	{Code, OutcomeField, "result", "result=1"},
	{Quantity, OutcomeField, "outcome state", "state=crashed"},
	{Quantity, SuccessField, "success healthy ^ok", "ok=false"},
}

// notCodes stand before "code" where that is no outcome.
var notCodes = []string{"zip", "postal", "area", "country", "key", "product", "verification", "hash"}

// goodStates are good as the value of a status, as the words of Success are.
var goodStates = []string{"running", "active", "up"}
