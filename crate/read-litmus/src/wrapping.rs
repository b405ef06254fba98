//! Finds a test amid other text: under a title, in a Markdown fence, quoted in a mail, or added by a patch.

use std::borrow::Cow;

use program::diagnostic::{Diagnostic, ProblemCode, Span, spliced};
use program::syntax::characters::{is_blank, line_length};
use program::syntax::encoding::{has_bad_byte, is_bad_byte, refuse_bad_bytes, without_bad_bytes};

use super::architecture::Architecture;
use super::cursor::comment_end;
use super::errors::Parsed;
use super::header::{self, is_other_architecture};
use super::words::look_up;

/// What mails, patches and comments put at the start of each line.
pub const MARKS: [char; 5] = ['>', '+', '*', '#', '/'];

pub struct Unwrapped<'t> {
    pub original: &'t str,
    /// As long as the original, with spaces in place of all that is not the test.
    pub text: Cow<'t, str>,
    /// The marks in front of the header.
    marks: &'t str,
    /// The runs of lines after the header that lack its marks.
    foreign: Vec<Span>,
    /// The `@@` line of a patch that changes the file, and so may show only part of it.
    hunk: Option<Span>,
}

#[derive(Clone, Copy)]
struct Line<'t> {
    text: &'t str,
    start: usize,
}

impl<'t> Line<'t> {
    fn span(self) -> Span {
        Span::new(self.start, self.start + self.text.len())
    }

    /// Without the marks in front.
    fn content(self) -> &'t str {
        self.text.trim_start_matches(|c| is_blank(c) || MARKS.contains(&c))
    }

    fn marks(self) -> impl Iterator<Item = char> {
        self.text[..self.text.len() - self.content().len()].chars().filter(|&c| !is_blank(c))
    }

    /// Up to where the line's `rest` starts.
    fn before(self, rest: &str) -> Span {
        Span::new(self.start, self.span().end - rest.len())
    }

    /// Its rank, or the better one that it would have without its bad bytes.
    fn best_rank(self) -> u8 {
        let mut best = self.rank();
        if has_bad_byte(self.text) {
            for text in &without_bad_bytes(self.text) {
                best = best.max(Line { text, ..self }.rank());
            }
        }
        best
    }

    /// How much it looks like a header: 2 for a supported architecture and just a name, and 1 for less.
    fn rank(self) -> u8 {
        let content = self.content();
        let length =
            content.bytes().take_while(|byte| byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'-')).count();
        let (word, rest) = content.split_at(length);
        if !rest.starts_with(is_blank) {
            return 0;
        }
        let is_supported = Architecture::named(word).is_some();
        if !is_supported && !is_other_architecture(word) {
            return 0;
        }
        let rest = rest.trim_start_matches(is_blank);
        let after_name = rest.trim_start_matches(|c| !is_blank(c) && !"(\"{".contains(c)).trim_start_matches(is_blank);
        let is_bare = after_name.is_empty() || after_name.starts_with(['(', '"', '{', '/', '#']);
        if rest.is_empty() || rest.starts_with([':', '=', '≔']) {
            0
        } else {
            u8::from(is_supported) + u8::from(is_bare)
        }
    }
}

fn lines(text: &str, from: usize) -> impl Iterator<Item = Line<'_>> {
    let mut start = from;
    std::iter::from_fn(move || {
        let rest = Some(&text[start..]).filter(|rest| !rest.is_empty())?;
        let line = Line { text: &rest[..line_length(rest)], start };
        start += line.text.len() + rest[line.text.len()..].chars().next().map_or(0, char::len_utf8);
        Some(line)
    })
}

/// The best header before the first `{` that a `P0` follows. A title may well start like one.
fn header_line(text: &str) -> Option<Line<'_>> {
    let (mut header, mut has_brace) = (None, false);
    let mut best = 0;
    let has_bad_bytes = has_bad_byte(text);
    let (mut comment_until, mut comments_close) = (0, true);
    for line in lines(text, 0) {
        let is_in_comment = line.start < comment_until;
        let visible = line.text.get(comment_until.saturating_sub(line.start)..).unwrap_or_default();
        let rank = match (is_in_comment, has_bad_bytes) {
            (true, _) => 0,
            (false, true) => line.best_rank(),
            (false, false) => line.rank(),
        };
        if rank > 0 && (has_brace || rank >= best) {
            (header, best, has_brace) = (Some(line), rank, false);
        }
        if !has_brace && !visible.bytes().fold(false, |found, byte| found | matches!(byte, b'{' | b'*')) {
            continue;
        }
        let after_brace = if has_brace { Some(visible) } else { visible.split_once('{').map(|parts| parts.1) };
        has_brace = header.is_some() && after_brace.is_some();
        if has_brace
            && after_brace.is_some_and(|rest| rest.as_bytes().windows(2).any(|it| it.eq_ignore_ascii_case(b"P0")))
        {
            return header;
        }
        if comments_close && let Some(at) = visible.rfind("(*") {
            let end = comment_end(text, line.before(&visible[at..]).end);
            (comment_until, comments_close) = (end.unwrap_or(0), end.is_some());
        }
    }
    None
}

/// Whether `text` is meant as a `.litmus` test, for whatever architecture, and perhaps amid other text.
pub fn looks_like_litmus(text: &str) -> bool {
    header::starts(text) || holds_test(text) && read_litflow::parse(text).is_err()
}

fn holds_test(text: &str) -> bool {
    // A test in the comments of a `.litflow` file is only a comment.
    let is_comment = |line: Line| line.marks().next() == Some('/');
    let is_all_comment = || lines(text, 0).all(|line| is_comment(line) || line.text.chars().all(is_blank));
    header_line(text).is_some_and(|header| !is_comment(header) || is_all_comment())
}

pub fn unwrap(text: &str) -> Parsed<Unwrapped<'_>> {
    let mut found = Unwrapped::whole(text, Cow::Borrowed(text));
    let Some(header) = header_line(text) else { return Ok(found) };
    if header.rank() < header.best_rank() {
        refuse_bad_bytes(text, header.span())?;
    }
    let mut quote: Vec<char> = header.marks().collect();
    let is_added = quote.pop_if(|mark| *mark == '+').is_some();
    let hunk = lines(&text[..header.start], 0).filter(|line| line.content().starts_with("@@ -")).last();
    found.hunk = hunk.filter(|line| !line.content().starts_with("@@ -0,0")).map(Line::span);

    let mut hidden = vec![Span::new(0, header.before(header.content()).end)];
    found.marks = &header.text[..header.text.len() - header.content().len()];
    let is_plain = quote.is_empty() && !is_added && hunk.is_none();
    let may_end_early = !is_plain || text.contains('`') || text.contains('~') && text.contains("~~~");
    for line in lines(text, header.span().end).take_while(|_| may_end_early) {
        let unquote = |rest, &mark| str::trim_start_matches(rest, is_blank).strip_prefix(mark);
        let inside = quote.iter().try_fold(line.text, unquote);
        let content = inside.unwrap_or(line.text).trim_start_matches(is_blank);
        let starts = |starts: &[&str]| starts.iter().any(|start| content.starts_with(start));
        if starts(&["```", "~~~"])
            || !is_plain && (starts(&["diff ", "--- "]) || matches!(content.trim_end(), "--" | "*/" | "/"))
        {
            hidden.push(Span::new(line.start, text.len()));
            break;
        } else if hunk.is_some() && starts(&["@@ -"]) {
            return Err(Diagnostic::new(
                ProblemCode::Syntax,
                line.span(),
                "the patch leaves out some of the test's lines here",
            )
            .with_hint("apply it, and give the whole file"));
        }
        let kept = match inside {
            Some(_) if !is_added && hunk.is_none() => inside,
            Some(_) if starts(&["-", "\\ No newline"]) => Some(""),
            Some(_) if starts(&["+"]) => Some(&content[1..]),
            Some(rest) if found.hunk.is_some() && rest.starts_with(is_blank) => inside,
            _ => None,
        };
        hidden.push(line.before(kept.unwrap_or_default()));
        if kept.is_none() && !line.content().is_empty() {
            let run = found.foreign.pop_if(|run| text[run.end..line.start].chars().all(is_blank));
            found.foreign.push(run.unwrap_or(line.span()).to(line.span()));
        }
    }
    hidden.retain(|span| span.start < span.end);
    found.text = blanked(text, &hidden);
    Ok(found)
}

/// `text` with spaces for the bytes of `spans`, which are in order. Line ends stay.
pub fn blanked<'t>(text: &'t str, spans: &[Span]) -> Cow<'t, str> {
    if spans.is_empty() {
        return Cow::Borrowed(text);
    }
    let mut plain = String::with_capacity(text.len());
    for span in spans {
        plain.push_str(&text[plain.len()..span.start]);
        plain.extend(text[span.start..span.end].bytes().map(|byte| if byte == b'\n' { '\n' } else { ' ' }));
    }
    plain.push_str(&text[plain.len()..]);
    Cow::Owned(plain)
}

impl<'t> Unwrapped<'t> {
    pub fn whole(original: &'t str, text: Cow<'t, str>) -> Self {
        Self { original, text, marks: "", foreign: Vec::new(), hunk: None }
    }

    /// Refuses the first lines before `end` that were left out for lack of the test's marks.
    pub fn check_marks(&self, end: usize) -> Parsed<()> {
        let Some(&run) = self.foreign.first().filter(|run| run.start < end) else { return Ok(()) };
        let marked = lines(&self.original[..run.end], run.start)
            .map(|line| (line.before(line.text.trim_start_matches(['>', ' '])), self.marks));
        let error = Diagnostic::new(
            ProblemCode::Syntax,
            run,
            "this stands inside the test, but lacks the marks that its lines start with",
        )
        .with_hint(format!("put `{}` in front, or take it out", self.marks.trim()))
        .with_fix("Make it part of the test", run, spliced(self.original, run, marked));
        Err(error.with_fix("Take it out", run, ""))
    }

    /// For a test that ends at `end`, if it comes from a patch that changes a file.
    pub fn doubt_about_patch(&self, end: usize) -> Option<Diagnostic> {
        let doubt =
            Diagnostic::new(ProblemCode::Approximation, self.hunk?, "this patch may show only part of the test");
        let patched: Vec<&str> = self.text[..end].trim_start().lines().map(str::trim_end).collect();
        let title = "It is whole: keep just the patched test";
        Some(
            doubt
                .with_hint("check its last lines")
                .with_fix(title, Span::new(0, self.original.len()), patched.join("\n") + "\n")
                .doubt(),
        )
    }

    /// Makes sure that nothing which belongs to a test that ends at `end` is left out.
    pub fn check_rest(&self, end: usize, has_more: bool, has_claim: bool) -> Parsed<()> {
        // Without a claim, nothing shows that the last row has been read.
        let is_row = |run: &&Span| !has_claim && self.original[run.start..run.end].trim_end().ends_with(';');
        self.check_marks(self.foreign.iter().find(is_row).map_or(end, |run| run.end.max(end)))?;
        if !has_more && matches!(self.text, Cow::Borrowed(_)) {
            return Ok(());
        }
        let rest = &self.original[end..];
        if let Some(Line { text, start }) = header_line(rest) {
            let span = Line { text, start: end + start }.span();
            return Err(Diagnostic::new(ProblemCode::Syntax, span, "a second test starts here")
                .with_hint("give each test its own file"));
        }
        for line in lines(self.original, end).skip(1) {
            let text = line.text.trim_start_matches(|c| is_blank(c) || is_bad_byte(c) || ">+".contains(c));
            let starts = |words| look_up(&[(words, ())], text.trim_start_matches(['~', ' '])).is_some();
            let (goes_on, is_claim) = (starts("locations* /\\* \\/*"), starts("exists* forall* filter*"));
            if !text.contains(['=', '[']) || !goes_on && !is_claim {
                continue;
            }
            refuse_bad_bytes(self.original, line.span())?;
            let mut error = Diagnostic::new(
                ProblemCode::LikelySlip,
                line.span(),
                "this looks like part of the claim, but the test has ended",
            )
            .with_hint("move it to the end of the test, or take it out");
            if goes_on || !has_claim {
                let moved = format!(" {}{}", text.trim_end(), &self.original[end..line.start]);
                error = error.with_fix("Make it part of the test", Span::new(end, line.span().end), moved);
            }
            return Err(error.with_fix("Take it out", line.span(), ""));
        }
        Ok(())
    }
}
