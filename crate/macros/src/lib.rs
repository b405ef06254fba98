//! The half of `program::sentence!` that a declarative macro cannot do: it finds the names inside a string literal.

use proc_macro::TokenStream;
use quote::quote;
use syn::punctuated::Punctuated;
use syn::{Error, Expr, ExprLit, Ident, Lit, Token, parse_macro_input};

/// From `"{a} before {}", b` it makes `("\0 before \0", &[&a, &b])`: the text with a gap for each value, and the values.
#[proc_macro]
pub fn template(input: TokenStream) -> TokenStream {
    let mut arguments = parse_macro_input!(input with Punctuated::<Expr, Token![,]>::parse_terminated).into_iter();
    let Some(Expr::Lit(ExprLit { lit: Lit::Str(literal), .. })) = arguments.next() else {
        return quote!(compile_error!("a sentence starts with a string literal")).into();
    };
    let error = |message| Error::new(literal.span(), message).to_compile_error().into();
    let written = literal.value();
    if written.matches('`').count() % 2 == 1 {
        return error("a backquote is never closed");
    }

    let mut text = String::new();
    let mut values = Vec::new();
    let mut characters = written.chars().peekable();
    while let Some(character) = characters.next() {
        let is_doubled_brace = matches!(character, '{' | '}') && characters.next_if_eq(&character).is_some();
        if character != '{' || is_doubled_brace {
            text.push(character);
            continue;
        }
        text.push('\0');
        let name: String = characters.by_ref().take_while(|&it| it != '}').collect();
        if name.is_empty() {
            let Some(argument) = arguments.next() else { return error("a `{}` has no argument") };
            values.push(quote!(#argument));
        } else {
            // With the literal's span, the name means what it means where the sentence is written.
            let variable = Ident::new(&name, literal.span());
            values.push(quote!(#variable));
        }
    }
    if arguments.next().is_some() {
        return error("an argument has no `{}`");
    }
    quote!((#text, &[#(&(#values)),*])).into()
}
