//! The least subset that still has a property.

/// A subset of `items`, which have the property, from which no one item can be left out. Later
/// items go first. Where `holds` cannot tell, the items stay, and the second result is false.
pub(super) fn shrink<T: Copy>(
    mut items: Vec<T>,
    mut holds: impl FnMut(&[T]) -> Option<bool>,
) -> (Vec<T>, bool) {
    loop {
        let (before, mut end) = (items.len(), items.len());
        let mut size = end.div_ceil(2);
        while end > 0 {
            let start = end.saturating_sub(size);
            let rest = [&items[..start], &items[end..]].concat();
            match holds(&rest) {
                Some(true) => (items, end) = (rest, start),
                Some(false) if end - start > 1 => size = (end - start) / 2,
                Some(false) => (end, size) = (start, start.div_ceil(2)),
                None => return (items, false),
            }
        }
        // The property need not be monotone, so one removal may allow another.
        if items.len() == before {
            return (items, true);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::shrink;

    #[test]
    fn it_keeps_what_is_needed_and_prefers_early_items() {
        let holds = |items: &[u32]| {
            Some(items.contains(&70) && (items.contains(&3) || items.contains(&90)))
        };
        assert_eq!(shrink((0..100).collect(), holds), (vec![3, 70], true));
        assert_eq!(shrink(vec![1, 2], |_| Some(true)), (vec![], true));
        assert_eq!(shrink(vec![1, 2], |_| None), (vec![1, 2], false));
    }
}
