//! A type of index for each part of a model, so that one cannot be taken for another.

macro_rules! ids {
    ($($(#[$doc:meta])* $name:ident,)*) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub struct $name(usize);

        impl From<usize> for $name {
            fn from(index: usize) -> Self {
                Self(index)
            }
        }

        impl From<$name> for usize {
            fn from(id: $name) -> Self {
                id.0
            }
        }
    )*};
}

ids! {
    /// A locus: one genealogy with its clock.
    LocusId,
    /// Some of a locus's sites, which evolve under one substitution model.
    PartitionId,
    /// A substitution model, which several partitions can share.
    SubstitutionId,
    /// A number of a clock or of a substitution model, fixed or estimated.
    ParameterId,
}
