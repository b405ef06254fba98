//! The library's types.

use std::rc::Rc;

use program::diagnostic::Span;
use program::language::Width;
use program::{limits, sentence};

use crate::errors::{Parsed, invalid, is_among, quoted, unsupported};
use crate::syntax::tree::TypeOrExpr;
use crate::typed::types::{Class, Integer, Kind, Record, Synchroniser, Type};
use crate::typing::state::Typer;
use crate::typing::types::atomic;

/// Only C++ has these.
const CLASSES: &str = "atomic atomic_ref thread jthread mutex condition_variable lock_guard unique_lock scoped_lock \
    vector array reference_wrapper nullptr_t";
const REFUSED: [(&str, &str); 3] = [
    ("float double", "floating point"),
    ("__int128 __int128_t __uint128_t", "a 128-bit number"),
    ("pthread_rwlock_t rwlock_t seqlock_t pthread_barrier_t sem_t", "this kind of lock or barrier"),
];

pub fn is_floating(name: &str) -> bool {
    is_among(name, REFUSED[0].0)
}

pub fn is_library_type(name: &str, is_cpp: bool) -> bool {
    is_cpp && is_among(name, CLASSES)
        || name == "atomic_char"
        || simple_type(name).is_some()
        || REFUSED.iter().any(|row| is_among(name, row.0))
}

fn integer(name: &str) -> Option<Type> {
    const INTEGERS: [(&str, Width); 8] = [
        ("int8_t int_least8_t int_fast8_t s8 __s8 schar", Width::I8),
        ("uint8_t uint_least8_t uint_fast8_t u8 __u8 uchar", Width::U8),
        ("int16_t int_least16_t s16 __s16 short", Width::I16),
        ("uint16_t uint_least16_t u16 __u16 ushort", Width::U16),
        ("int32_t int_least32_t s32 __s32 atomic_t sig_atomic_t memory_order int", Width::I32),
        ("uint32_t uint_least32_t u32 __u32 uint", Width::U32),
        (
            "int64_t int_least64_t int_fast16_t int_fast32_t int_fast64_t s64 __s64 intptr_t ssize_t ptrdiff_t intmax_t \
             atomic64_t atomic_long_t long",
            Width::I64,
        ),
        (
            "uint64_t uint_least64_t uint_fast16_t uint_fast32_t uint_fast64_t u64 __u64 uintptr_t size_t uintmax_t ulong",
            Width::U64,
        ),
    ];
    Some(match name {
        "bool" | "_Bool" => Type::BOOL,
        "llong" => Kind::Int(Width::I64, Integer::LongLong).into(),
        "ullong" => Kind::Int(Width::U64, Integer::LongLong).into(),
        _ => Type::int(INTEGERS.iter().find(|(names, _)| is_among(name, names))?.1),
    })
}

fn simple_type(name: &str) -> Option<Type> {
    let kind = match name {
        "spinlock_t" | "raw_spinlock_t" => Kind::Synchroniser(Synchroniser::Spinlock),
        "pthread_mutex_t" | "pthread_spinlock_t" | "mtx_t" => Kind::Synchroniser(Synchroniser::Mutex),
        "pthread_cond_t" | "cnd_t" => Kind::Synchroniser(Synchroniser::Condition),
        "pthread_once_t" | "once_flag" => Kind::Synchroniser(Synchroniser::Once),
        "pthread_t" | "thrd_t" => Kind::Handle,
        "atomic_flag" => Type::BOOL.atomic().kind,
        _ => return integer(name).or_else(|| Some(integer(name.strip_prefix("atomic_")?)?.atomic())),
    };
    Some(kind.into())
}

impl<'a> Typer<'a> {
    pub fn library_type(&mut self, written: &str, arguments: &'a [TypeOrExpr], span: Span) -> Parsed<Type> {
        let name = written.strip_prefix("std::").unwrap_or(written);
        self.mentions_threads |= is_among(name, "pthread_t thrd_t thread jthread");
        if let Some((_, what)) = REFUSED.iter().find(|row| is_among(name, row.0)) {
            return Err(unsupported(span, sentence!("{what} ({})", quoted(name))));
        }
        match (name, arguments) {
            ("atomic_char", []) => Ok(self.char_type().atomic()),
            ("mutex", []) => Ok(Kind::Synchroniser(Synchroniser::Mutex).into()),
            ("condition_variable", []) => Ok(Kind::Synchroniser(Synchroniser::Condition).into()),
            ("nullptr_t", []) => Ok(Kind::Null.into()),
            ("thread" | "jthread", []) => self.instance(name, &Kind::Handle.into(), span),
            (_, []) if is_among(name, CLASSES) => Ok(Kind::Deduced(Some(name.into())).into()),
            ("array", [TypeOrExpr::Type(element), TypeOrExpr::Expr(length)]) => {
                let array = self.resolve(element)?.array(self.array_length(length)?);
                self.instance(name, &array, span)
            }
            (_, [TypeOrExpr::Type(argument)]) if is_among(name, CLASSES) && name != "array" => {
                let argument = self.resolve(argument)?;
                self.instance(name, &argument, span)
            }
            ("scoped_lock", _) => Err(unsupported(span, "a guard of several locks")),
            _ => simple_type(name).ok_or_else(|| {
                self.note_if_skipped(name, span);
                unsupported(span, sentence!("the type {}", quoted(written)))
            }),
        }
    }

    /// For a class that is written without its arguments. `first` is the type of its constructor's first argument.
    pub fn deduce_class(&mut self, name: &str, first: &Type, span: Span) -> Parsed<Type> {
        match (name, self.class_of(first)) {
            ("vector" | "array", _) => {
                Err(unsupported(span, sentence!("a `std::{name}` without its arguments in `< >`")))
            }
            ("unique_lock", Some(Class::Guard)) | ("atomic_ref" | "reference_wrapper", Some(Class::Proxy)) => {
                Ok(first.unqualified())
            }
            _ => self.instance(name, &first.unqualified(), span),
        }
    }

    /// The class of that name for that type.
    pub fn instance(&mut self, name: &str, argument: &Type, span: Span) -> Parsed<Type> {
        self.spend(self.library_records.len() / 8, span)?;
        if let Some(known) = self.library_records.iter().find(|known| &*known.0 == name && known.1 == *argument) {
            return Ok(Kind::Record(known.2).into());
        }
        let (class, fields) = match name {
            "atomic" => return atomic(argument, span),
            "thread" | "jthread" => (Class::Thread { joins: name == "jthread" }, vec![("", argument.clone())]),
            "atomic_ref" => (Class::Proxy, vec![("", atomic(argument, span)?.reference(false))]),
            "reference_wrapper" => (Class::Proxy, vec![("", argument.reference(false))]),
            "array" => (Class::Array, vec![("", argument.clone())]),
            "unique_lock" => (Class::Guard, vec![("mutex", argument.pointer()), ("owns", Type::BOOL)]),
            "lock_guard" | "scoped_lock" => (Class::Guard, vec![("mutex", argument.pointer())]),
            "vector" if matches!(self.class_of(argument), Some(Class::Thread { .. })) => {
                (Class::Threads, vec![("", argument.array(limits::THREADS as u32)), ("size", Type::LONG)])
            }
            "vector" => return Err(unsupported(span, "a `std::vector` of anything but threads")),
            _ => return Err(invalid(span, sentence!("{} takes no arguments", quoted(name)))),
        };
        let is_owner = !matches!(class, Class::Proxy | Class::Array);
        let name: Rc<str> = name.into();
        let record = self.program.records.push(Record {
            name: name.clone(),
            library: Some(class),
            copies_by_code: is_owner,
            has_destructor: is_owner,
            ..Record::default()
        });
        for (name, ty) in fields {
            self.add_field(record, name.into(), ty, 1, span)?;
        }
        self.complete(record, span)?;
        self.library_records.push((name, argument.clone(), record));
        Ok(Kind::Record(record).into())
    }
}
