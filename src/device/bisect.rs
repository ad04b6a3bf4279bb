//! Finding one's way in a list of records that is read by index, with few reads.

use super::Result;

/// The first index of `low..high` that fails `test`, which holds up to some index and not after it.
pub async fn bisect(
    mut low: u16,
    mut high: u16,
    test: impl AsyncFn(u16) -> Result<bool>,
) -> Result<u16> {
    // Most searches end at once: the list is empty, or the period is open.
    let mut probe = low;
    while low < high {
        (low, high) = if test(probe).await? { (probe + 1, high) } else { (low, probe) };
        probe = low + (high - low) / 2;
    }
    Ok(low)
}

/// After a record that is already held: how many of the next, at most `most`, are held too and need no reading.
///
/// `following` are the held ones that would come next, and `read` gives the record that many further on, from 0. If
/// one is found as far on as it is among the held, so are all before it.
pub async fn run_of_held(
    following: &[Vec<u8>],
    most: u16,
    read: impl AsyncFn(u16) -> Result<Option<Vec<u8>>>,
) -> Result<u16> {
    let most = following.len().min(most.into()) as u16;
    let is_held = async |n: u16| Ok(read(n).await?.as_ref() == Some(&following[usize::from(n)]));
    if most == 0 || is_held(most - 1).await? {
        Ok(most)
    } else {
        bisect(0, most - 1, is_held).await
    }
}
