//! A stream of pieces that are made in order, worked on in parallel, and consumed in order.

/// So many pieces are handled on the calling thread first, which spares small inputs the waking of others.
const PIECES_ALONE: usize = 2;
const PIECES_PER_THREAD: usize = 4;
/// One thread fills and drains, so more pieces than this in flight would only cost memory.
const MOST_PIECES: usize = 64;

/// Passes pieces through `fill`, `work` and `drain` until `fill` says false, as it must from then on.
///
/// Pieces are used again, so that their buffers are allocated once. While one set of them is worked on, the calling
/// thread drains and refills the other.
pub(crate) fn run<P: Default + Send, E>(
    mut fill: impl FnMut(&mut P) -> Result<bool, E>,
    work: impl Fn(&mut P) + Sync,
    mut drain: impl FnMut(&mut P) -> Result<(), E>,
) -> Result<(), E> {
    let (mut piece, mut done) = (P::default(), 0);
    while done < PIECES_ALONE || rayon::current_num_threads() == 1 {
        if !fill(&mut piece)? {
            return Ok(());
        }
        work(&mut piece);
        drain(&mut piece)?;
        done += 1;
    }
    let width = MOST_PIECES.min(PIECES_PER_THREAD * rayon::current_num_threads());
    let (mut filled, mut worked) = (Vec::new(), Vec::new());
    loop {
        rayon::in_place_scope(|scope| {
            for piece in &mut filled {
                scope.spawn(|_| work(piece));
            }
            worked.iter_mut().try_for_each(&mut drain)?;
            worked.resize_with(width, P::default);
            for index in 0..width {
                if !fill(&mut worked[index])? {
                    worked.truncate(index);
                    break;
                }
            }
            Ok(())
        })?;
        std::mem::swap(&mut filled, &mut worked);
        if filled.is_empty() && worked.is_empty() {
            return Ok(());
        }
    }
}

/// [`run`] for pieces that are the numbers below `count`, `step` at a time.
pub(crate) fn over_ranges<P: Default + Send, E>(
    count: usize,
    step: usize,
    work: impl Fn(std::ops::Range<usize>, &mut P) + Sync,
    mut drain: impl FnMut(&P) -> Result<(), E>,
) -> Result<(), E> {
    let mut starts = (0..count).step_by(step);
    run(
        |(start, _): &mut (usize, P)| Ok(starts.next().map(|next| *start = next).is_some()),
        |(start, piece)| work(*start..count.min(*start + step), piece),
        |(_, piece)| drain(piece),
    )
}
