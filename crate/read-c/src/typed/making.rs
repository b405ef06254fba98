//! Makes typed expressions from typed parts. An operation on constants gives a constant.

use machine::{Arithmetic, Comparison, Mode};
use program::diagnostic::Span;
use program::language::Width;

use super::constants::{calculate, compare, wrap};
use super::types::{Kind, Type};
use super::{Category, Expr, ExprKind, Primitive};

impl Expr {
    pub fn value(kind: ExprKind, ty: Type, span: Span) -> Expr {
        Expr { kind, ty, category: Category::Prvalue, span }
    }

    pub fn place(kind: ExprKind, ty: Type, span: Span) -> Expr {
        Expr { kind, ty, category: Category::Lvalue, span }
    }

    pub fn effect(kind: ExprKind, span: Span) -> Expr {
        Expr::value(kind, Type::VOID, span)
    }

    pub fn int(n: i64, ty: Type, span: Span) -> Expr {
        Expr::value(ExprKind::Int(n), ty, span)
    }

    pub fn primitive(primitive: Primitive, operands: Vec<Expr>, ty: Type, span: Span) -> Expr {
        Expr::value(ExprKind::Primitive(primitive, operands), ty, span)
    }

    pub fn action(primitive: Primitive, operands: Vec<Expr>, span: Span) -> Expr {
        Expr::primitive(primitive, operands, Type::VOID, span)
    }

    /// All the steps, with no value.
    pub fn steps(steps: Vec<Expr>, span: Span) -> Expr {
        Expr::effect(ExprKind::Sequence(steps), span)
    }

    pub fn nothing(span: Span) -> Expr {
        Expr::steps(Vec::new(), span)
    }

    pub fn is_nothing(&self) -> bool {
        matches!(&self.kind, ExprKind::Sequence(steps) if steps.iter().all(Expr::is_nothing))
    }

    pub fn is_place(&self) -> bool {
        self.category != Category::Prvalue
    }

    pub fn constant(&self) -> Option<i64> {
        if let ExprKind::Int(n) = self.kind { Some(n).filter(|_| !self.is_place()) } else { None }
    }

    pub fn width(&self) -> Width {
        self.ty.width().unwrap_or_default()
    }

    pub fn at(self, span: Span) -> Expr {
        Expr { span, ..self }
    }

    /// Puts it inside a node that has its type and its category.
    pub fn wrapped(self, wrap: impl FnOnce(Expr) -> ExprKind) -> Expr {
        let (ty, category, span) = (self.ty.clone(), self.category, self.span);
        Expr { kind: wrap(self), ty, category, span }
    }

    pub fn after(self, mut steps: Vec<Expr>) -> Expr {
        if steps.iter().all(Expr::is_nothing) {
            return self;
        }
        self.wrapped(|last| {
            steps.push(last);
            ExprKind::Sequence(steps)
        })
    }

    pub fn scoped(self) -> Expr {
        self.wrapped(|body| ExprKind::Scope(Box::new(body)))
    }

    pub fn same(self, ty: Type, category: Category) -> Expr {
        let span = self.span;
        let kind = match self.kind {
            kind @ (ExprKind::Int(_) | ExprKind::Same(_)) => kind,
            _ => ExprKind::Same(Box::new(self)),
        };
        Expr { kind, ty, category, span }
    }

    /// `&self`
    pub fn address(self) -> Expr {
        let ty = self.ty.pointer();
        self.same(ty, Category::Prvalue)
    }

    /// What a pointer points to, or a reference refers to.
    pub fn target(self) -> Expr {
        let ty = self.ty.pointee().or(self.ty.referent()).cloned().unwrap_or(Type::VOID);
        self.same(ty, Category::Lvalue)
    }

    pub fn moved(self) -> Expr {
        let ty = self.ty.clone();
        self.same(ty, Category::Xvalue)
    }

    pub fn member(self, offset: u32, ty: Type, is_last: bool) -> Expr {
        let (category, span) = (self.category, self.span);
        let kind = match self.kind {
            ExprKind::Int(address) => ExprKind::Int(address.wrapping_add(offset.into())),
            _ => ExprKind::Member { object: Box::new(self), offset, is_last },
        };
        Expr { kind, ty, category, span }
    }

    /// Of an array, or of what a pointer points into.
    pub fn element(self, index: Expr, stride: i64, ty: Type, bound: Option<u32>) -> Expr {
        let category = if self.category == Category::Xvalue { Category::Xvalue } else { Category::Lvalue };
        let span = self.span;
        let kind = match (&self.kind, index.constant()) {
            (ExprKind::Int(address), Some(index)) => ExprKind::Int(address.wrapping_add(index.wrapping_mul(stride))),
            _ => ExprKind::Element { base: Box::new(self), index: Box::new(index), stride, bound },
        };
        Expr { kind, ty, category, span }
    }

    /// An access that orders nothing, even if the type is atomic.
    pub fn loaded(self) -> Expr {
        let (ty, span) = (self.ty.plain(), self.span);
        Expr::primitive(Primitive::Load(self.plain_mode()), vec![self], ty, span)
    }

    /// The same for a store.
    pub fn stored(self, value: Expr) -> Expr {
        let span = self.span;
        Expr::action(Primitive::Store(self.plain_mode()), vec![self, value], span)
    }

    pub fn plain_mode(&self) -> Mode {
        if self.ty.is_volatile { Mode::Volatile } else { Mode::Plain }
    }

    /// Starts the life of the object with the value.
    pub fn initialised(self, value: Expr, span: Span) -> Expr {
        match self.ty.kind {
            Kind::Record(_) | Kind::Array(..) => Expr::effect(ExprKind::Initialise(Box::new([self, value])), span),
            Kind::Synchroniser(_) => Expr::nothing(span),
            _ => self.stored(value).at(span),
        }
    }

    /// Between any two types that a word holds.
    pub fn cast(self, to: &Type) -> Expr {
        let to = to.plain();
        let span = self.span;
        match (self.constant(), to.width().unwrap_or_default()) {
            _ if self.ty.kind == to.kind => self,
            _ if to.kind == Kind::Bool => self.zero_test(false, to),
            (Some(n), width) => Expr::int(wrap(width, n), to, span),
            (None, width) if width == self.width() || self.ty.kind == Kind::Bool => self.same(to, Category::Prvalue),
            _ => Expr::value(ExprKind::Convert(Box::new(self)), to, span),
        }
    }

    /// `!self` for `true`, and `!!self` for `false`.
    pub fn zero_test(self, is_zero: bool, ty: Type) -> Expr {
        let span = self.span;
        match self.constant().or(self.is_address().then_some(1)) {
            Some(n) => Expr::int(((n == 0) == is_zero).into(), ty, span),
            None => Expr::value(ExprKind::IsZero(is_zero, Box::new(self)), ty, span),
        }
    }

    fn is_address(&self) -> bool {
        matches!(&self.kind, ExprKind::Same(inner) if matches!(inner.kind, ExprKind::Global(_) | ExprKind::Function(_)))
    }

    pub fn negated(self) -> Expr {
        self.zero_test(true, Type::BOOL)
    }

    /// Both have the type of the result, but for the count of a shift.
    pub fn arithmetic(self, op: Arithmetic, right: Expr) -> Expr {
        let (ty, span) = (self.ty.clone(), self.span);
        match self.constant().zip(right.constant()).and_then(|(a, b)| calculate(op, self.width(), a, b)) {
            Some(n) => Expr::int(n, ty, span),
            None => Expr::value(ExprKind::Arithmetic(op, Box::new([self, right])), ty, span),
        }
    }

    pub fn compared(self, op: Comparison, right: Expr) -> Expr {
        let span = self.span;
        match self.constant().zip(right.constant()) {
            Some((a, b)) => Expr::int(compare(op, self.width(), a, b).into(), Type::BOOL, span),
            None => Expr::value(ExprKind::Compare(op, Box::new([self, right])), Type::BOOL, span),
        }
    }

    pub fn equals(self, n: i64) -> Expr {
        let other = Expr::int(n, self.ty.clone(), self.span);
        self.compared(Comparison::Eq, other)
    }

    /// Of two `bool`s.
    pub fn junction(self, is_or: bool, right: Expr, span: Span) -> Expr {
        match self.constant() {
            Some(n) if (n != 0) == is_or => self,
            Some(_) => right,
            None => Expr::value(ExprKind::Junction(is_or, Box::new([self, right])), Type::BOOL, span),
        }
    }

    /// `self ? if_true : if_false`, where the two have one type and one category.
    pub fn choice(self, if_true: Expr, if_false: Expr, span: Span) -> Expr {
        match self.constant() {
            Some(0) => if_false,
            Some(_) => if_true,
            None => if_true.wrapped(|if_true| ExprKind::Conditional(Box::new([self, if_true, if_false]))).at(span),
        }
    }

    /// `if (self) effect;`
    pub fn then(self, effect: Expr, span: Span) -> Expr {
        self.choice(Expr::steps(vec![effect], span), Expr::nothing(span), span)
    }
}
