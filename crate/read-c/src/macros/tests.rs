//! The preprocessor against that of the C compiler on the `PATH`, and what it refuses.

use std::io::Write;
use std::process::{Command, Stdio};

use super::{Arena, expand, predefined};
use crate::compile::Settings;
use crate::errors::Parsed;
use crate::language::Language;
use crate::tokens;

fn expanded_with(text: &str, settings: &Settings) -> Parsed<(String, Language)> {
    let arena = Arena::new();
    let expansion = expand(text, &tokens::read(text, 0, false)?, settings, &arena)?;
    let words: Vec<_> = expansion.tokens.iter().map(|token| token.text).collect();
    Ok((words.join(" ").trim().to_owned(), expansion.language))
}

fn expanded(text: &str) -> String {
    match expanded_with(text, &Settings::default()) {
        Ok((words, _)) => words,
        Err(error) => format!("{}: {}", &text[error.span.start..error.span.end], error.message.as_str()),
    }
}

fn compiled(text: &str, flags: &[&str]) -> String {
    let mut command = Command::new("gcc");
    command.args(flags).args(["-w", "-"]).stdin(Stdio::piped()).stdout(Stdio::piped());
    let mut compiler = command.spawn().expect("gcc should be on the PATH");
    compiler.stdin.take().unwrap().write_all(text.as_bytes()).unwrap();
    let output = compiler.wait_with_output().unwrap();
    assert!(output.status.success(), "gcc refuses:\n{text}");
    String::from_utf8(output.stdout).unwrap()
}

#[test]
fn macros_expand_as_gcc_expands_them() {
    let text = include_str!("tests.h");
    let theirs = compiled(text, &["-xc", "-E", "-P", "-funsigned-char"]);
    let theirs: Vec<_> = tokens::read(&theirs, 0, false).unwrap().iter().map(|token| token.text).collect();
    let (theirs, ours) = (theirs.join(" "), expanded(text));
    assert!(ours.matches(';').count() > 30, "{ours}");
    for (ours, theirs) in ours.split(';').zip(theirs.split(';')) {
        assert_eq!(ours.trim(), theirs.trim());
    }
}

#[test]
fn each_figure_of_a_header_has_its_value_and_its_type() {
    let headers =
        "stdbool limits stdint inttypes stdatomic stdlib errno".split(' ').map(|it| format!("#include <{it}.h>\n"));
    let headers: String = headers.collect();
    for (char_is_signed, flag) in [(true, "-fsigned-char"), (false, "-funsigned-char")] {
        let mut checks = headers.clone();
        for definition in predefined::TABLE.split(['\n', ';']) {
            let name = definition.split_whitespace().next().unwrap_or_default();
            let is_figure = name.contains('_') && !name.contains(['=', '(', '[']) && !name.contains("GNUC");
            let settings = Settings { char_is_signed, ..Settings::default() };
            let (ours, _) = expanded_with(&format!("{headers}{name}"), &settings).unwrap();
            if is_figure && ours.starts_with(|first: char| first.is_ascii_digit() || first == '(') {
                checks += &format!("_Static_assert(_Generic({name}, typeof({ours}): {name} == {ours}), \"\");\n");
            }
        }
        assert!(checks.lines().count() > 100);
        compiled(&checks, &["-xc", "-std=gnu17", "-fsyntax-only", flag]);
    }
}

#[test]
fn ndebug_counts_where_the_header_is_included() {
    let cases = [
        ("#define NDEBUG\n#include <assert.h>\nassert(a, b)", "( ( void ) 0 )"),
        ("#include <assert.h>\n#define NDEBUG\nassert(a)", "assert ( a )"),
        ("#define NDEBUG\n#include <assert.h>\n#undef NDEBUG\nassert(a)", "( ( void ) 0 )"),
        ("#define NDEBUG\n#include <assert.h>\n#undef NDEBUG\n#include <assert.h>\nassert(a)", "assert ( a )"),
        ("#define NDEBUG\nassert(a)", "( ( void ) 0 )"),
        ("#define NDEBUG\n#define assert(a) own(a)\nassert(a)", "own ( a )"),
        ("#define assert(a)\n#include <assert.h>\nassert(a)", "assert ( a )"),
    ];
    for (text, expected) in cases {
        assert_eq!(expanded(text), expected, "{text}");
    }
}

#[test]
fn a_name_is_tested_only_where_the_answer_is_sure() {
    let cases = [
        ("#ifdef __FOO__\n#endif", "__FOO__: a test of the unknown reserved name `__FOO__` is not supported"),
        ("#if _POSIX_VERSION > 1\n#endif", "_POSIX_VERSION: a test of the unknown reserved name"),
        ("#if __has_include(<a>)\n#endif", "__has_include: a test of the unknown reserved name"),
        ("#ifndef __riscv\n#define __riscv\n#endif", "__riscv: a test of the machine's macro"),
        ("#ifndef __LINE_SIZE\n#define __LINE_SIZE 32\n#endif", "__LINE_SIZE: a test of the unknown"),
        ("#include <pthread.h>\n#ifdef SIZE_MAX\n#endif", "SIZE_MAX: a test of the header's macro"),
        ("#ifndef SIZE_MAX\n#define SIZE_MAX 4\n#endif\nSIZE_MAX", "4"),
        ("enum { SIZE_MAX = 4 }; SIZE_MAX", "enum { SIZE_MAX = 4 } ; SIZE_MAX"),
        ("#ifndef _LOCK_H\n#define _LOCK_H\nyes\n#endif", "yes"),
        ("#include <stdbool.h>\nsizeof(true)", "sizeof ( 1 )"),
        ("#undef __FOO\n#if !__FOO\nyes\n#endif", "yes"),
        ("#if defined(_MSC_VER) && __FOO(1)\n#else\nyes\n#endif", "yes"),
        ("#if __ATOMIC_ACQUIRE == 2\n__ATOMIC_ACQUIRE\n#endif", "__ATOMIC_ACQUIRE"),
    ];
    for (text, expected) in cases {
        assert!(expanded(text).starts_with(expected), "{text}: {}", expanded(text));
    }
}

#[test]
fn a_bad_directive_is_refused_at_its_place() {
    let doubling = "#define D(a) a##a\n#define E(a) D(a)\n".to_owned() + &"E(".repeat(60) + "x" + &")".repeat(60);
    let cases = [
        ("#error no  lock\n", "#error: the text stops at this `#error`: `no  lock`"),
        ("#if 1 / 0\n#endif", "/: this divides by zero"),
        ("#if 1 +\n#endif", ": expected a number, found the end of the line"),
        ("#if 1\n#else\n#else\n#endif", "#else: this `#else` follows an `#else`"),
        ("#define A(a) #b", "#: expected a parameter"),
        ("#define A(a) a ##", "##: `##` needs a token on each side"),
        ("#define A(a, a)", "a: the macro has this parameter already"),
        ("#define A(a, b, ...)\nA(1)", "A(1): the macro `A` takes at least 2 arguments"),
        ("#pragma pack(1)", "#pragma pack: `#pragma pack` is not supported"),
        ("in\\\nt x;", "a line break inside a word"),
        (&format!("#if {}1\n#endif", "(".repeat(100_000)), "levels of nesting"),
        (&doubling, "once macros are expanded"),
    ];
    for (text, expected) in cases {
        assert!(expanded(text).contains(expected), "{text}: {}", expanded(text));
    }
}

#[test]
fn settings_define_macros() {
    let with = |define: &str| {
        let settings = Settings { defines: vec![define.into()], ..Settings::default() };
        expanded_with("N(2)", &settings).map(|(words, _)| words).map_err(|error| error.message.as_str().to_owned())
    };
    for (define, expected) in [("N", "1 ( 2 )"), ("N=", "( 2 )"), ("N=(a==b)", "( a == b ) ( 2 )"), ("N(a)=-a", "- 2")]
    {
        assert_eq!(with(define).as_deref(), Ok(expected));
    }
    for define in ["", "=1", "1N", "N M", "N-M=1", "N=1\nint x;", "N=/*", "N(=1"] {
        assert!(with(define).is_err_and(|message| message.starts_with("cannot define")), "{define}");
    }
}

#[test]
fn the_tokens_tell_c_from_cpp() {
    let c = [
        "enum E { A = 1 } e; struct s { int a : 2; struct s *s; } v = { .a = 1 }; void f(struct s *s) { s->a = 1 & s->a; }",
        "typedef struct S { int new; } S; S s; void f(S *this) { int class = this->new; if (class) {} else { } }",
        "void f(void) { asm volatile(\"\" ::: \"memory\"); for (int i = a ? 1 : 2; i; ) do { } while (0); }",
        "struct __attribute__((aligned(8))) s { struct { int a; } b; }; int a[2] = { [0] = 1, [1] = 2 };",
        "#include <stdatomic.h>\n#ifdef __cplusplus\nextern \"C\" {\n#endif\nvoid f(void) { ops.load(nullptr); }",
        "struct __attribute__((x)) s { int a; }; void f() { y = next_t & 1; } struct s *p = &(struct s){ 1 };",
        "#if 0\n#include <atomic>\nstd::atomic<int> x;\n#endif",
    ];
    let cpp = [
        "#include <atomic>",
        "void t() { auto w = 'a'; }",
        "void t() { int &r = x; }",
        "struct S { int a; }; void f(S &s) {}",
        "struct S { int a; }; S s;",
        "struct S { int a = 1; };",
        "struct S { int f() { return 1; } };",
        "void f(int a) {} void f(long a) {}",
        "void f(int a = 1) {}",
        "int x{1};",
        "void f() { for (int x : a) {} }",
        "void f() { g([] {}); }",
        "void f() { ::x = 1; }",
        "#if __cplusplus < 201703L\n#error old\n#endif\nusing namespace std;",
    ];
    for (texts, expected) in [(&c[..], Language::C), (&cpp[..], Language::Cpp)] {
        for text in texts {
            assert_eq!(expanded_with(text, &Settings::default()).unwrap().1, expected, "{text}");
        }
    }
    let both = "#ifdef __cplusplus\n__cplusplus\n#endif\n#ifdef __STDC_VERSION__\n__STDC_VERSION__\n#endif\n";
    assert_eq!(expanded(both), "201710L");
    assert_eq!(expanded(&format!("#include <thread>\n{both}")), "202002L");
}
