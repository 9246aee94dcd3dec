//! Working on several items at once, such as files or batches of records, with the output in order.

use super::queue::{Queue, output_is_closed};
use super::threads::spawn_scoped;
use std::io::{self, Write};

/// Calls `work` on up to `at_once` of the `items` at a time, and `consume` on each result, in the order of the items.
///
/// `work` runs on other threads and may borrow. `items`, `out` and `consume` are used only on the calling thread,
/// and the next item is taken only once fewer than `at_once` are unconsumed. If `at_once` is 1 or less, or
/// the system refuses a thread, `work` runs on the calling thread too.
///
/// What `work` writes reaches `out` in order, before its result is consumed. The oldest item's output is passed on as it
/// comes. A later item waits after 64 writes, so use a [`BufWriter`](std::io::BufWriter) for small ones.
///
/// The first error from `out` or `consume` is returned once the items in progress have ended; their writes
/// fail from then on. A panic in `work` is resumed when its item's turn comes.
///
/// ```
/// let (mut out, mut letters) = (Vec::new(), 0);
/// slabik::parallel::map(
///     2,
///     ["sla", "bi", "ka"],
///     &mut out,
///     |syllable, out| writeln!(out, "{syllable}").map(|()| syllable.len()),
///     |length, _out| length.map(|length| letters += length),
/// )?;
/// assert_eq!((&out[..], letters), (&b"sla\nbi\nka\n"[..], 7));
/// # Ok::<(), std::io::Error>(())
/// ```
pub fn map<T: Send, R: Send, W: Write + ?Sized, E: From<io::Error>>(
    at_once: usize,
    items: impl IntoIterator<Item = T>,
    out: &mut W,
    work: impl Fn(T, &mut dyn Write) -> R + Sync,
    mut consume: impl FnMut(R, &mut W) -> Result<(), E>,
) -> Result<(), E> {
    let queue = Queue::new();
    let mut consume_all_but = |kept: usize, out: &mut W| -> Result<(), E> {
        while queue.look(|state| state.len() > kept) {
            while let Some(bytes) = queue.pop_output() {
                out.write_all(&bytes)?;
            }
            queue.pop(|result| consume(result, out)).transpose()?;
        }
        Ok(())
    };
    std::thread::scope(|scope| {
        let _closer = queue.close_on_drop();
        for item in items {
            let job = (queue.add(0), item);
            let unstarted = if at_once > 1 {
                spawn_scoped(scope, job, |(task, item)| task.complete(|output| work(item, output))).err()
            } else {
                Some(job)
            };
            let Some((task, item)) = unstarted else {
                consume_all_but(at_once - 1, out)?;
                continue;
            };
            // While this thread works it cannot drain a buffer, so the item waits its turn and writes straight to `out`.
            consume_all_but(1, out)?;
            let mut direct = Direct { out: &mut *out, error: None };
            task.complete(|_| work(item, &mut direct));
            if let Some(error) = direct.error {
                return Err(error.into());
            }
            consume_all_but(0, out)?;
        }
        consume_all_but(0, out)
    })
}

/// The output of an item on the calling thread. It keeps an error for the caller, just as with threads.
struct Direct<'a, W: ?Sized> {
    out: &'a mut W,
    error: Option<io::Error>,
}

impl<W: Write + ?Sized> Write for Direct<'_, W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.error.is_none() {
            self.error = self.out.write_all(bytes).err();
        }
        if self.error.is_none() { Ok(bytes.len()) } else { Err(output_is_closed()) }
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::cell::Cell;

    #[test]
    fn long_outputs_keep_their_order_and_few_items_are_taken_ahead() {
        for at_once in [0, 1, 3] {
            let (mut out, taken) = (Vec::new(), Cell::new(0));
            let items = (0..9u8).inspect(|_| taken.set(taken.get() + 1));
            let work = |item: u8, out: &mut dyn Write| (0..500).try_for_each(|_| out.write_all(&[item])).map(|()| item);
            let consume = |item: io::Result<u8>, out: &mut Vec<u8>| {
                assert!(taken.get() <= usize::from(item?) + at_once.max(1));
                out.write_all(b"\n")
            };
            map(at_once, items, &mut out, work, consume).unwrap();
            assert!(out == Vec::from_iter((0..9).flat_map(|item| [vec![item; 500], vec![b'\n']].concat())));
        }
    }

    #[test]
    fn an_error_of_the_output_stops_endless_work() {
        for at_once in [1, 3] {
            let work = |_, out: &mut dyn Write| while out.write_all(b"more").is_ok() {};
            let outcome: io::Result<()> = map(at_once, 0.., &mut &mut [0; 1000][..], work, |(), _| Ok(()));
            assert_eq!(outcome.unwrap_err().kind(), io::ErrorKind::WriteZero);
        }
    }

    #[test]
    fn one_at_once_starts_no_thread() {
        let here = std::thread::current().id();
        let consume = |thread, _: &mut io::Sink| if thread == here { Ok(()) } else { Err(output_is_closed()) };
        map(1, 0..3, &mut io::sink(), |_, _| std::thread::current().id(), consume).unwrap();
    }
}
