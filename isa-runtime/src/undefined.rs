//! The report of an operation that may be undefined.

use core::fmt;
use core::panic::Location;
pub(crate) use isa_plan::Operation;

/// An operation that may be undefined somewhere on the domain, and where it is written.
///
/// It is the first such operation that the result depends on. The report is cautious: the function
/// may be defined all the same, and a smaller domain or more cells may show that.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Undefined {
    pub(crate) operation: Operation,
    pub(crate) site: &'static Location<'static>,
}

impl Undefined {
    #[inline(always)]
    #[track_caller]
    pub(crate) fn here(operation: Operation) -> Self {
        Self { operation, site: Location::caller() }
    }

    /// Whether it shows that a companion does not follow its function, which voids its other models.
    #[cfg(feature = "std")]
    pub(crate) fn is_discrediting(self) -> bool {
        matches!(self.operation, Operation::Mismatch | Operation::Callee | Operation::Unrepeatable)
    }

    /// The operation, such as `"ln"`, `"/"` or `"assert!"`.
    #[must_use]
    pub const fn operation(&self) -> &'static str {
        self.operation.name()
    }

    /// The source file that holds it.
    #[must_use]
    pub const fn file(&self) -> &'static str {
        self.site.file()
    }

    /// Its line in that file.
    #[must_use]
    pub const fn line(&self) -> u32 {
        self.site.line()
    }
}

impl fmt::Display for Undefined {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let name = self.operation();
        match self.operation {
            Operation::Constant => f.write_str("a constant is NaN"),
            Operation::Assert | Operation::Panic => write!(f, "`{name}` may be triggered"),
            Operation::MixedDomains => f.write_str("models of different domains are combined"),
            Operation::SideEffect => f.write_str(
                "the function would have to run again, for a side effect or an exit that the domain does not decide, but a parameter cannot be used twice",
            ),
            Operation::Depth => f.write_str("calls or undecided branches nest too deeply"),
            Operation::Work => f.write_str("the function's loops, calls and paths exceed the limit on work"),
            Operation::Unrepeatable => f.write_str("the function did not do the same when it was run again"),
            Operation::Mismatch => f.write_str(
                "the function returned a value that its companion did not: a name means something else than it seems to, or a result depends on hidden state",
            ),
            Operation::Callee => f.write_str("a function without `#[enclose]` shadows the one that has it"),
            Operation::NoValue => f.write_str("the function may return `None` or an error"),
            Operation::Escape => f.write_str(
                "a value that depends on the variables is used as a plain number, as text, or outside its call",
            ),
            Operation::Order => f.write_str("one side of a compound assignment may jump, or change what the other reads; evaluate the right side in a `let` first"),
            Operation::Flow => f.write_str("the flow stopped before this time; its `stop` says why"),
            Operation::NoGraph => f.write_str("a flow's rates have over 50,000 operations, or are not made of companions' models on the box that they are given"),
            Operation::Bits => f.write_str("`total_cmp` may meet a NaN"),
            Operation::Length => f.write_str("the number of results, or a part of them that is no float, depends on the variables; or an output changes its length"),
            Operation::Capacity => f.write_str("the function is too long to enclose without the `std` feature"),
            _ => write!(f, "`{name}` may be undefined"),
        }?;
        write!(f, " at {}:{}", self.file(), self.line())
    }
}

impl core::error::Error for Undefined {}
