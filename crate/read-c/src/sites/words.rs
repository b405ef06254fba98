//! Where the text spells a call and its orders. For what a macro has written, that is in its definition or its arguments.

use program::diagnostic::Span;

use super::{Dialect, WrittenCall};
use crate::syntax::tree::Parentheses;
use crate::tokens::{Kind, Stem, Token};
use crate::typing::{ORDER_NAMES, Spelling};

/// The piece of text that says an order.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct OrderWord {
    pub span: Span,
    /// What has to stand there before the name of another order.
    prefix: &'static str,
    is_upper_case: bool,
}

impl OrderWord {
    /// What takes its place for the order with this name, as in `acq_rel`.
    pub fn respelt(&self, name: &str) -> String {
        let name = if self.is_upper_case { name.to_ascii_uppercase() } else { name.into() };
        format!("{}{name}", self.prefix)
    }

    fn whole(span: Span, stem: Stem) -> Self {
        Self { span, prefix: stem.text(), is_upper_case: stem == Stem::Gnu }
    }

    fn ending(span: Span, stem: Stem) -> Self {
        Self { prefix: "", ..Self::whole(span, stem) }
    }
}

/// A text, and its tokens once the macros are expanded.
pub struct Expanded<'a> {
    pub text: &'a str,
    pub tokens: &'a [Token<'a>],
    pub dialect: Dialect,
}

impl<'a> Expanded<'a> {
    fn text_of(&self, span: Span) -> &'a str {
        &self.text[span.start..span.end]
    }

    /// `None` unless the text has this very token there.
    fn spelling_of(&self, index: usize) -> Option<Span> {
        let token = &self.tokens[index];
        token.origin.span().filter(|&span| self.text_of(span) == token.text)
    }

    pub fn written_call(&self, parentheses: Parentheses) -> Option<WrittenCall> {
        let name = self.spelling_of(parentheses.open as usize - 1)?;
        Some(WrittenCall { name, close: self.spelling_of(parentheses.close as usize)? })
    }

    /// Whether the tokens that have this span are only a name and its parentheses.
    pub fn is_alone(&self, parentheses: Parentheses, span: Span) -> bool {
        let is_within = |token: &Token| span.start <= token.span.start && token.span.start < span.end;
        let before = self.tokens[..parentheses.open as usize - 1].iter().rev();
        let mut qualifiers = before.take_while(|token| is_within(token));
        qualifiers.all(|token| matches!(token.text, "std" | "::"))
            && !is_within(&self.tokens[parentheses.close as usize + 1])
    }

    /// That of the argument at `index`, of `count`. It must be a name or a number.
    pub fn word(&self, parentheses: Parentheses, index: usize, count: usize, spelling: Spelling) -> Option<OrderWord> {
        let arguments = self.arguments(parentheses);
        // The commas of a template's arguments would put the count out.
        let mut tokens = *arguments.get(index).filter(|_| arguments.len() == count)?;
        while let [Token { text: "(", .. }, inner @ .., Token { text: ")", .. }] = tokens {
            tokens = inner;
        }
        let (last, qualifiers) = tokens.split_last().filter(|_| tokens.iter().all(Token::may_be_in_name))?;
        let span = last.origin.span()?;
        if let Some(stem) = last.origin.pasted_to {
            return Some(OrderWord::ending(span, stem));
        }
        if let Some(stem) = stem_of_order(self.text_of(span)) {
            return Some(OrderWord::whole(span, stem));
        }
        if let [.., Token { text: "memory_order", .. }, colons] = qualifiers
            && colons.origin.span() != Some(span)
        {
            return Some(OrderWord::ending(span, Stem::Standard));
        }
        self.own_name(tokens[0].origin.span()?, span, spelling)
    }

    /// Other calls may share a name of the program's own, and it may say what it stands for. So it gives way to the order.
    fn own_name(&self, first: Span, last: Span, spelling: Spelling) -> Option<OrderWord> {
        let span = Span::new(first.start, last.end);
        let name = self.text.get(span.start..span.end)?;
        if !name.chars().all(|c| c.is_alphanumeric() || "_: ".contains(c)) {
            return None;
        }
        Some(match (spelling, self.dialect) {
            (Spelling::Gnu, _) => OrderWord::whole(span, Stem::Gnu),
            (_, Dialect::Cpp) => OrderWord { span, prefix: "std::memory_order_", is_upper_case: false },
            _ => OrderWord::whole(span, Stem::Standard),
        })
    }

    fn arguments(&self, parentheses: Parentheses) -> Vec<&'a [Token<'a>]> {
        let mut depth = 0;
        let is_separator = |token: &Token| {
            match token.text {
                "(" | "[" | "{" => depth += 1,
                ")" | "]" | "}" => depth -= 1,
                _ => {}
            }
            depth == 0 && token.kind == Kind::Symbol && token.text == ","
        };
        self.tokens[parentheses.open as usize + 1..parentheses.close as usize].split(is_separator).collect()
    }
}

/// `None` unless the word is one of the library's orders.
fn stem_of_order(word: &str) -> Option<Stem> {
    let is_order = |name: &str| ORDER_NAMES.iter().any(|it| it.eq_ignore_ascii_case(name));
    Stem::ALL.into_iter().find(|stem| word.strip_prefix(stem.text()).is_some_and(is_order))
}
