//! Stable sorts that share one compiled copy.
//!
//! The standard library compiles its whole sort again for each closure. Its own is faster, so chains keep to that.

use std::cmp::Ordering;

pub trait Order<T> {
    /// As `sort_by`.
    fn order_by(&mut self, compare: impl Fn(&T, &T) -> Ordering);

    /// As `sort_by_key`.
    fn order_by_key<K: Ord>(&mut self, key: impl Fn(&T) -> K) {
        self.order_by(|a, b| key(a).cmp(&key(b)));
    }
}

impl<T> Order<T> for [T] {
    fn order_by(&mut self, compare: impl Fn(&T, &T) -> Ordering) {
        let mut places = sorted_places(self.len(), &|a, b| compare(&self[a], &self[b]));
        for start in 0..places.len() {
            while places[start] != start {
                let place = places[start];
                self.swap(start, place);
                places.swap(start, place);
            }
        }
    }
}

/// Where each of `count` items belongs.
fn sorted_places(count: usize, compare: &dyn Fn(usize, usize) -> Ordering) -> Vec<usize> {
    let mut items: Vec<usize> = (0..count).collect();
    items.sort_by(|&a, &b| compare(a, b));
    let mut places = vec![0; count];
    items.into_iter().enumerate().for_each(|(place, item)| places[item] = place);
    places
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::math::Rng;

    #[test]
    fn ties_keep_their_order_as_in_the_librarys_sort() {
        let mut rng = Rng::new(1, 0);
        for count in [0, 1, 2, 7, 300] {
            let mut items: Vec<(usize, usize)> = (0..count).map(|index| (rng.below(20), index)).collect();
            let mut expected = items.clone();
            expected.sort_by_key(|item| item.0);
            items.order_by_key(|item| item.0);
            assert_eq!(items, expected);
        }
    }
}
