use super::{Part, Sentence, listed};
use crate::sentence;

#[test]
fn a_sentence_keeps_the_parts_of_those_in_it() {
    let (statement, event) = ("store x 1", Sentence::term("ff_1(x,1)"));
    let placed = sentence!("`{statement}` on {}", Sentence::line(4));
    let whole = sentence!("{{{}}}", listed(&[placed, event]));
    assert_eq!(whole, "{`store x 1` on line 4 and ff_1(x,1)}");
    let expected = [
        Part::Words { text: "{" },
        Part::Code { text: "store x 1" },
        Part::Words { text: " on " },
        Part::Place { text: "line 4", line: 4 },
        Part::Words { text: " and " },
        Part::Term { text: "ff_1(x,1)" },
        Part::Words { text: "}" },
    ];
    assert_eq!(whole.parts(), expected);
}

#[test]
fn code_may_hold_a_backquote_or_a_zero_byte() {
    let typed = "a`b\0";
    let expected = [Part::Words { text: "found " }, Part::Code { text: typed }, Part::Words { text: " here" }];
    assert_eq!(sentence!("found `{typed}` {}", "here").parts(), expected);
}

#[test]
fn a_lone_backquote_is_a_character() {
    let expected = [Part::Code { text: "a" }, Part::Words { text: " or `" }];
    assert_eq!(Sentence::from("`a` or `").parts(), expected);
}

#[test]
fn only_words_get_a_capital() {
    assert_eq!(Sentence::from("thread 1").capitalised(), "Thread 1");
    assert_eq!(Sentence::line(1).capitalised(), "Line 1");
    assert_eq!(Sentence::term("ini").capitalised(), "ini");
    assert_eq!(Sentence::from("é").capitalised(), "é");
}

#[test]
fn a_spoiler_reads_as_it_did() {
    let sentence = sentence!("it lacks {}", Sentence::term("ini").spoiler_or("an event".into()));
    assert_eq!(sentence, "it lacks ini");
    let (parts, instead) = (vec![Part::Term { text: "ini" }], vec![Part::Words { text: "an event" }]);
    assert_eq!(sentence.parts()[1], Part::Spoiler { parts, instead });
}
