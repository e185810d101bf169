//! The choice of instruction set at run time.

use super::Lanes;

/// Work that is generic over the vector type.
pub(crate) trait Task {
    fn run<V: Lanes>(self, zero: V);
}

/// An instruction set. Tests and benchmarks name one; everything else takes the best.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Level {
    /// Two lanes that err upwards, downwards or most, by the numbers 0 to 2. It is for the tests.
    #[cfg(all(feature = "__testing", debug_assertions))]
    Erring(u8),
    /// Plain `f64` code. On x86, only this project's own tests and benchmarks have it.
    Scalar,
    /// Two lanes, on x86.
    Sse2,
    /// Two lanes, on ARM.
    Neon,
    /// Four lanes.
    Avx2,
    /// Eight lanes, two vectors at a time.
    Avx512,
}

fn detected() -> fearless_simd::Level {
    fearless_simd::Level::try_detect().unwrap_or(fearless_simd::Level::baseline())
}

impl Level {
    /// The levels that this machine has, slowest first.
    pub fn available() -> impl Iterator<Item = Self> {
        struct Width<'a>(&'a mut usize);
        impl Task for Width<'_> {
            fn run<V: Lanes>(self, _: V) {
                *self.0 = V::WIDTH;
            }
        }
        // A level that the machine lacks runs as the one before it.
        let mut previous = 0;
        [Self::Scalar, Self::Sse2, Self::Neon, Self::Avx2, Self::Avx512].into_iter().filter(move |level| {
            let mut width = 0;
            level.dispatch(Width(&mut width));
            core::mem::replace(&mut previous, width) != width
        })
    }

    /// The levels that err on purpose, if this build has them.
    pub fn erring() -> impl Iterator<Item = Self> {
        #[cfg(all(feature = "__testing", debug_assertions))]
        return (0..3).map(Self::Erring);
        #[cfg(not(all(feature = "__testing", debug_assertions)))]
        core::iter::empty()
    }

    /// Runs `task` on the best level that the machine has, up to `self`.
    #[inline]
    pub(crate) fn dispatch(self, task: impl Task) {
        #[allow(unused_imports, reason = "unused where there are no vectors")]
        use super::wide::Wide;
        #[cfg(all(feature = "__testing", debug_assertions))]
        if let Self::Erring(number) = self {
            use super::erring::{Direction, Erring, towards};
            let direction = [Direction::Up, Direction::Down, Direction::Farthest][usize::from(number)];
            return towards(direction, || task.run(super::pair::Pair(Erring(0.0), Erring(0.0))));
        }
        #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
        {
            let host = detected();
            if let (Some(simd), true) = (host.as_avx512(), self >= Self::Avx512) {
                let zero = Wide::<_, true>::zero(simd);
                return task.run(super::pair::Pair(zero, zero));
            }
            if let (Some(simd), true) = (host.as_avx2(), self >= Self::Avx2) {
                return task.run(Wide::<_, true>::zero(simd));
            }
            // Every machine has SSE2, so scalar kernels would only lengthen a user's build.
            if cfg!(not(feature = "__testing")) || self >= Self::Sse2 {
                return task.run(Wide::<_, false>::zero(host.as_sse2().expect("the crate needs SSE2 to compile")));
            }
        }
        #[cfg(target_arch = "aarch64")]
        if let (Some(simd), true) = (detected().as_neon(), self >= Self::Neon) {
            return task.run(Wide::<_, true>::zero(simd));
        }
        task.run(0.0);
    }
}
