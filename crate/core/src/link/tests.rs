use program::language::Model;

use super::*;

/// Never change this link: it stands for all those that people have saved.
const FROZEN_VERSION_1: &str = "v1.JczdDYIwFIbhe6Y4CxispYAfYQQTV6hwiCSUkvbwY4y3zuFsTmLUyzd58mYQ3kSXGK1jOp0pTen9fCVyDWxbUnSnKD4wbWTokRg43_JgYINbyhzzGPwwKOgMS89rgSg8TRwK-Fka7_gIW6uKLvW-0ljtTeGQ_ZBB14co_8gRufFjm2PbdfN3qD6nWKrn";

fn sample() -> Shared {
    Shared {
        text: "name MP // ↠\nthread 1 { store x 5 }\n".into(),
        model: Some(Model::Armv8.into()),
        unroll: Some(3),
        defines: None,
        view: Some("stepper".into()),
        outcome: Some("a=1; b=0;".into()),
        way: Some(2),
        run: vec!["first".into(), "second".into()],
        extra: [("full".into(), "1".into())].into(),
    }
}

#[test]
fn the_frozen_version_1_link_opens() {
    for prefix in ["", "#", "https://example.org/litflow/?q#"] {
        assert_eq!(decode(&format!("{prefix}{FROZEN_VERSION_1}\n")), Ok(sample()));
    }
}

#[test]
fn links_round_trip() {
    let awkward = Shared { text: "4:text1:\0#".into(), run: vec![String::new()], ..Shared::default() };
    let largest = Shared { text: "x".repeat(FILE_BYTES), ..sample() };
    let with_macros =
        Shared { model: Some(AnyModel::CPP), defines: Some(vec!["N=3".into(), "T=long int".into()]), ..sample() };
    for shared in [sample(), Shared::default(), awkward, largest, with_macros] {
        assert!(decode(&encode(&shared)) == Ok(shared));
    }
}

#[test]
fn every_cut_and_every_changed_character_is_damage() {
    let link = encode(&sample());
    for end in 1..link.len() {
        assert_eq!(decode(&link[..end]), Err(LinkError::Damaged), "cut at {end}");
    }
    for at in "v1.".len()..link.len() {
        let mut changed = link.clone();
        changed.replace_range(at..=at, if &link[at..=at] == "A" { "B" } else { "A" });
        assert_eq!(decode(&changed), Err(LinkError::Damaged), "changed at {at}");
    }
}

#[test]
fn each_refusal_has_its_own_cause() {
    assert_eq!(decode("https://example.org/#section"), Err(LinkError::NotALink));
    assert_eq!(decode("v2.anything"), Err(LinkError::Newer));
    assert_eq!(decode(&pack(b"4:text0:5:model5:power")), Err(LinkError::Newer));
    assert_eq!(decode(&pack(&vec![b'x'; UNPACKED_BYTES + 1])), Err(LinkError::TooLarge));
    for fields in ["", "4:text", "4:text9:short", "4:text1:é", "4:text0:3:way2:-1", "99999999999999999999:"] {
        assert_eq!(decode(&pack(fields.as_bytes())), Err(LinkError::Damaged), "{fields}");
    }
}

#[test]
fn unknown_fields_are_skipped() {
    assert_eq!(decode(&pack(b"5:later3:a:b4:text2:hi")), Ok(Shared { text: "hi".into(), ..Shared::default() }));
}
