//! The recursive-descent parser of `.litflow` files: its cursor over the tokens, and its recovery from errors.

mod ambiguity;
mod arrays;
mod assertion;
mod expression;
mod file;
mod init;
mod line_numbers;
mod near_miss;
mod records;
mod sharing;
mod statement;
mod threads;

use program::diagnostic::{Diagnostic, ProblemCode, Span};
use program::limits;
use program::prose::abridged;
use program::syntax::advice;
use program::syntax::ast::{self, KEYWORDS, Name};
use program::syntax::encoding::{has_bad_byte, refuse_bad_bytes};
use program::syntax::implication::Joint;
use rustc_hash::FxHashMap;

use super::lexer::{Comment, Kind, Token, lex};

pub fn parse(text: &str) -> Result<ast::File, Vec<Diagnostic>> {
    let mut errors = Vec::new();
    let (tokens, mut comments) = lex(text, &mut errors);
    if has_bad_byte(text) {
        for token in &tokens {
            refuse_bad_bytes(text, token.span).map_err(|error| vec![error])?;
        }
    }
    comments.reverse();
    let is_cut_off = tokens.last().is_some_and(|end| end.span.start < text.len());
    let counts = Counts::default();
    let ahead = Ahead::default();
    let mut parser = Parser {
        text,
        tokens,
        comments,
        at: 0,
        depth: 0,
        brackets: 0,
        room: 0,
        counts,
        ahead,
        me: None,
        thread: None,
        is_cut_off,
        errors,
        joints: Vec::new(),
        line_numbers: Vec::new(),
    };
    parser.ahead =
        Ahead { arrays: parser.declared_arrays(), members: parser.declared_members(), has_range: parser.has_range() };
    let file = parser.file();
    parser.refuse_thread_prefixes();
    if parser.errors.is_empty() {
        parser.check_sharing(&file);
    }
    let mut errors = parser.errors;
    errors.sort_unstable_by_key(|error| error.span.start);
    errors.dedup_by_key(|error| error.span.start);
    errors.truncate(limits::ERRORS);
    if errors.is_empty() { Ok(file) } else { Err(errors) }
}

type Parsed<T> = Result<T, Diagnostic>;

struct Parser<'t> {
    text: &'t str,
    /// The last is `End`.
    tokens: Vec<Token>,
    /// Those not yet placed in the tree, last first.
    comments: Vec<Comment>,
    at: usize,
    depth: usize,
    /// Open parentheses and square brackets, inside which a line end means nothing.
    brackets: usize,
    /// How many more operands the current expression may have.
    room: usize,
    counts: Counts,
    ahead: Ahead,
    /// What the word `me` stands for here, unless it is an ordinary name.
    me: Option<u32>,
    /// The number of the thread that is being read.
    thread: Option<u32>,
    /// `End` stands where a limit stopped the reading, so to meet it is no further error.
    is_cut_off: bool,
    errors: Vec<Diagnostic>,
    /// Those read so far within the innermost parentheses of a condition.
    joints: Vec<Joint>,
    line_numbers: Vec<line_numbers::LineNumber>,
}

#[derive(Default)]
struct Counts {
    statements: usize,
    assertions: usize,
    /// The tokens that ranges of threads have had read again.
    repeated_tokens: usize,
}

/// What decides how a word is read, wherever in the file it stands. A file without it has no new keywords.
#[derive(Default)]
struct Ahead {
    arrays: FxHashMap<String, Shape>,
    members: records::Members,
    has_range: bool,
}

#[derive(Clone, Copy)]
struct Shape {
    length: u32,
    step: u32,
}

impl Parser<'_> {
    fn token(&self, ahead: usize) -> &Token {
        &self.tokens[(self.at + ahead).min(self.tokens.len() - 1)]
    }

    fn span(&self) -> Span {
        self.token(0).span
    }

    fn previous_span(&self) -> Span {
        self.tokens[self.at.saturating_sub(1)].span
    }

    fn since(&self, start: Span) -> Span {
        start.to(self.previous_span())
    }

    fn source(&self, span: Span) -> &str {
        &self.text[span.start..span.end]
    }

    /// As much of the span as a message can bear.
    fn excerpt(&self, span: Span) -> String {
        abridged(self.source(span), 40)
    }

    fn bump(&mut self) -> Span {
        let span = self.span();
        self.at = (self.at + 1).min(self.tokens.len() - 1);
        span
    }

    fn at_end(&self) -> bool {
        self.token(0).kind == Kind::End
    }

    fn word(&self, ahead: usize) -> &str {
        if let Kind::Word(word) = &self.token(ahead).kind { word } else { "" }
    }

    fn symbol(&self, ahead: usize) -> &'static str {
        if let Kind::Symbol(symbol) = self.token(ahead).kind { symbol } else { "" }
    }

    /// Whether the token is this word, in either case, and does not start an assignment or name a label.
    fn at_keyword(&self, ahead: usize, keyword: &str) -> bool {
        let word = self.word(ahead);
        word == keyword || (word.eq_ignore_ascii_case(keyword) && !matches!(self.symbol(ahead + 1), ":=" | ":"))
    }

    /// Takes the next token if it is this symbol or keyword.
    fn eat(&mut self, spelling: &str) -> bool {
        let found = self.symbol(0) == spelling || self.at_keyword(0, spelling);
        if found {
            self.bump();
        }
        found
    }

    fn expect(&mut self, spelling: &str) -> Parsed<()> {
        if self.eat(spelling) { Ok(()) } else { Err(self.expected(&format!("`{spelling}`"))) }
    }

    fn expected(&self, what: &str) -> Diagnostic {
        if self.at_end() {
            let end = self.previous_span().end;
            Diagnostic::new(ProblemCode::Syntax, Span::new(end, end), format!("expected {what}, but the file ends"))
        } else {
            let error = Diagnostic::new(
                ProblemCode::Syntax,
                self.span(),
                format!("expected {what}, found `{}`", self.excerpt(self.span())),
            );
            error.with_hint_if_any(advice::for_habit(&self.text[self.span().start..]))
        }
    }

    fn at_name(&self, ahead: usize) -> bool {
        match &self.token(ahead).kind {
            Kind::Word(word) => !KEYWORDS.contains(&word.as_str()),
            kind => matches!(kind, Kind::Quoted(_)),
        }
    }

    fn name(&mut self, what: &str) -> Parsed<Name> {
        match &self.token(0).kind {
            Kind::Word(text) | Kind::Quoted(text) if text.len() > limits::NAME_BYTES => Err(Diagnostic::new(
                ProblemCode::TooLarge,
                self.span(),
                format!("this name is longer than {} bytes", limits::NAME_BYTES),
            )),
            Kind::Word(text) | Kind::Quoted(text) if self.at_name(0) => Ok(Name::new(text.clone(), self.bump())),
            _ => Err(self.expected(what)),
        }
    }

    fn at_thread_prefix(&self) -> bool {
        matches!(self.token(0).kind, Kind::Number(_)) && self.symbol(1) == ":"
    }

    /// `a` or `1:a`
    fn qualified_name(&mut self, what: &str) -> Parsed<Name> {
        if !self.at_thread_prefix() {
            return self.name(what);
        }
        let start = self.span();
        let thread = Some(self.thread_number()?);
        self.bump();
        let name = self.name("a register")?;
        Ok(Name { thread, span: self.since(start), ..name })
    }

    fn thread_number(&mut self) -> Parsed<u32> {
        let Kind::Number(number) = self.token(0).kind else { return Err(self.expected("a thread's number")) };
        let span = self.bump();
        u32::try_from(number)
            .map_err(|_| Diagnostic::new(ProblemCode::TooLarge, span, "this is too large for a thread's number"))
    }

    /// Ends the reading at a limit, since to recover would only repeat the error.
    fn give_up<T>(&mut self, message: String) -> Parsed<T> {
        let error = Diagnostic::new(ProblemCode::TooLarge, self.span(), message);
        self.report(error.clone());
        (self.at, self.is_cut_off) = (self.tokens.len() - 1, true);
        Err(error)
    }

    /// Before one more is read, where there are `count` already.
    fn make_room(&mut self, count: usize, most: usize, what: &str) -> Parsed<()> {
        if count < most { Ok(()) } else { self.give_up(format!("the file has more than {most} {what}")) }
    }

    fn nested<T>(&mut self, parse: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        if self.depth >= limits::NESTING {
            return self.give_up(format!("this is nested more than {} deep", limits::NESTING));
        }
        self.depth += 1;
        let result = parse(self);
        self.depth -= 1;
        result
    }

    fn bracketed<T>(&mut self, [open, close]: [&str; 2], parse: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        self.expect(open)?;
        self.brackets += 1;
        let result = self.nested(parse);
        self.brackets -= 1;
        result.and_then(|inside| self.expect(close).map(|()| inside))
    }

    fn report(&mut self, error: Diagnostic) {
        let is_new = self.errors.iter().all(|earlier| earlier.span.start != error.span.start);
        if is_new && !(self.is_cut_off && self.at_end()) {
            self.errors.push(error);
        }
        // The lexer may have found as many, further on.
        if self.errors.len() >= 2 * limits::ERRORS {
            (self.at, self.is_cut_off) = (self.tokens.len() - 1, true);
        }
    }

    /// Skips what is left of the construct that began at token `start`: to the end of its line, and over whole blocks.
    fn recover(&mut self, start: usize) {
        // After giving up, every enclosing block would count the whole file's tokens again.
        if self.at_end() {
            return;
        }
        let mut open = self.tokens[start..self.at].iter().fold(0usize, Self::open_after);
        let count = |symbol| self.tokens[start..self.at].iter().filter(|it| it.kind == Kind::Symbol(symbol)).count();
        let is_in_parentheses = count("(") > count(")");
        while !self.at_end() && (self.at == start || !(self.at_keyword(0, "thread") && self.token(0).starts_line)) {
            let ends = self.token(0).starts_line || self.symbol(0) == "}";
            if self.at > start && open == 0 && ends {
                return;
            }
            open = Self::open_after(open, self.token(0));
            let was_semicolon = self.symbol(0) == ";";
            self.bump();
            if open == 0 && was_semicolon && !is_in_parentheses {
                return;
            }
        }
    }

    fn open_after(open: usize, token: &Token) -> usize {
        match token.kind {
            Kind::Symbol("{") => open + 1,
            Kind::Symbol("}") => open.saturating_sub(1),
            _ => open,
        }
    }

    /// The comments before the next token.
    fn take_comments(&mut self) -> Vec<String> {
        let at = self.at;
        std::iter::from_fn(|| self.comments.pop_if(|comment| comment.before_token <= at)).map(|it| it.text).collect()
    }

    fn take_trailing_comment(&mut self) -> Option<String> {
        let at = self.at;
        self.comments.pop_if(|comment| comment.before_token == at && !comment.starts_line).map(|comment| comment.text)
    }
}
