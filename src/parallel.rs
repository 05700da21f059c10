//! An ordered parallel map: it reads an input chunk by chunk, parses the chunks on several threads,
//! and returns the results in order.
//!
//! One thread at a time reads from the source, and reserves a slot in a queue for each chunk. Any
//! thread may then parse the chunk and fill its slot. The caller's thread works too, and counts
//! towards rayon's number of threads. It reads only when no chunk is pending, so a stalled pipe
//! delays no finished result. Rayon's own `par_bridge` would lose the order.

use std::any::Any;
use std::collections::VecDeque;
use std::panic::{self, AssertUnwindSafe};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};

use crate::error::Result;
use crate::monitor;

/// Reading is serial and about a third of the work, so more workers would only hold more memory.
const MAX_WORKERS: usize = 7;
/// The chunks read ahead for each thread. More would use more memory, and fewer leave it idle.
const CHUNKS_PER_THREAD: usize = 2;

/// The serial part of a reader: it cuts its input into chunks that can be parsed independently.
pub(crate) trait ChunkSource: Send + 'static {
    type Chunk: Send;

    fn next_chunk(&mut self) -> Result<Option<Self::Chunk>>;

    /// Whether parsing takes enough work to be worth other threads.
    fn is_parallel(&self) -> bool {
        true
    }
}

/// Yields a source's parsed chunks and errors in the order in which one thread would meet them.
pub(crate) struct OrderedParMap<S: ChunkSource, T>(Arc<SharedQueue<S, T>>);

struct SharedQueue<S: ChunkSource, T> {
    parse: Box<dyn Fn(S::Chunk) -> Result<T> + Send + Sync>,
    max_workers: usize,
    queue: Mutex<Queue<S, T>>,
    changed: Condvar,
}

struct Queue<S: ChunkSource, T> {
    /// The source, which is `None` while a thread reads from it.
    source: Option<S>,
    ended: bool,
    /// The chunks that wait to be parsed, each with its index in the source.
    unparsed: VecDeque<(usize, S::Chunk)>,
    /// A slot for each chunk that has been read and whose result has not yet been returned.
    results: VecDeque<Option<Result<T>>>,
    /// The number of results returned so far, which is the index of the first slot's chunk.
    returned: usize,
    workers: usize,
    panic: Option<Box<dyn Any + Send>>,
}

type Locked<'a, S, T> = MutexGuard<'a, Queue<S, T>>;

impl<S: ChunkSource, T: Send + 'static> OrderedParMap<S, T> {
    /// Makes the map. Nothing is read before the first call of [`OrderedParMap::next`].
    pub fn new(source: S, parse: impl Fn(S::Chunk) -> Result<T> + Send + Sync + 'static) -> Self {
        let threads = if source.is_parallel() { rayon::current_num_threads() } else { 1 };
        let queue = Queue {
            source: Some(source),
            ended: false,
            unparsed: VecDeque::new(),
            results: VecDeque::new(),
            returned: 0,
            workers: 0,
            panic: None,
        };
        Self(Arc::new(SharedQueue {
            parse: Box::new(parse),
            max_workers: (threads - 1).min(MAX_WORKERS),
            queue: Mutex::new(queue),
            changed: Condvar::new(),
        }))
    }

    pub fn next(&mut self) -> Result<Option<T>> {
        monitor::checkpoint();
        let shared = &self.0;
        let mut queue = shared.lock();
        loop {
            if let Some(result) = queue.results.pop_front_if(|slot| slot.is_some()) {
                queue.returned += 1;
                shared.spawn_worker(&mut queue);
                return result.transpose();
            }
            queue = match queue.unparsed.pop_front() {
                Some(chunk) => shared.parse(queue, chunk),
                None if !queue.results.is_empty() => shared.wait(queue),
                None if queue.ended => return Ok(None),
                None => match queue.source.take() {
                    Some(source) => shared.read(queue, source),
                    None => shared.wait(queue),
                },
            };
        }
    }

    /// The source, once its last chunk has been handed out.
    pub fn into_source(self) -> S {
        let mut queue = self.0.lock();
        loop {
            match queue.source.take() {
                Some(source) => return source,
                None => queue = self.0.wait(queue),
            }
        }
    }
}

impl<S: ChunkSource, T> Drop for OrderedParMap<S, T> {
    fn drop(&mut self) {
        let mut queue = self.0.lock();
        queue.ended = true;
        queue.unparsed.clear();
        // A worker that is still queued would keep the file open for as long as the pool is busy.
        queue.source = None;
    }
}

impl<S: ChunkSource, T> SharedQueue<S, T> {
    fn lock(&self) -> Locked<'_, S, T> {
        self.queue.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl<S: ChunkSource, T: Send + 'static> SharedQueue<S, T> {
    /// Waits for a worker, and takes over its panic if it had one.
    fn wait<'a>(&self, mut queue: Locked<'a, S, T>) -> Locked<'a, S, T> {
        if let Some(payload) = queue.panic.take() {
            panic::resume_unwind(payload);
        }
        self.changed.wait(queue).unwrap_or_else(PoisonError::into_inner)
    }

    /// Reads one chunk with the lock released, and queues it.
    fn read<'a>(self: &'a Arc<Self>, queue: Locked<'a, S, T>, mut source: S) -> Locked<'a, S, T> {
        drop(queue);
        let outcome = source.next_chunk().transpose();
        let mut queue = self.lock();
        queue.source = Some(source);
        queue.ended |= !matches!(outcome, Some(Ok(_)));
        match outcome {
            Some(Ok(chunk)) => {
                let number = queue.returned + queue.results.len();
                queue.unparsed.push_back((number, chunk));
                queue.results.push_back(None);
                self.spawn_worker(&mut queue);
            }
            Some(Err(error)) => queue.results.push_back(Some(Err(error))),
            None => {}
        }
        self.changed.notify_one();
        queue
    }

    /// Parses one chunk with the lock released, and fills its slot.
    fn parse<'a>(
        &'a self,
        queue: Locked<'a, S, T>,
        (number, chunk): (usize, S::Chunk),
    ) -> Locked<'a, S, T> {
        drop(queue);
        let result = (self.parse)(chunk);
        let mut queue = self.lock();
        let slot = number - queue.returned;
        queue.results[slot] = Some(result);
        self.changed.notify_one();
        queue
    }

    fn spawn_worker(self: &Arc<Self>, queue: &mut Queue<S, T>) {
        if queue.workers < self.max_workers && !queue.ended {
            queue.workers += 1;
            let shared = Arc::clone(self);
            rayon::spawn(move || {
                if let Err(payload) = panic::catch_unwind(AssertUnwindSafe(|| shared.work())) {
                    shared.lock().panic = Some(payload);
                    shared.changed.notify_one();
                }
            });
        }
    }

    /// A worker's loop. It ends when idle and does not wait, since the pool may have other work.
    fn work(self: &Arc<Self>) {
        let max_chunks = CHUNKS_PER_THREAD * (self.max_workers + 1);
        let mut queue = self.lock();
        loop {
            let may_read = !queue.ended && queue.results.len() < max_chunks;
            queue = if let Some(source) = queue.source.take_if(|_| may_read) {
                self.read(queue, source)
            } else if let Some(chunk) = queue.unparsed.pop_front() {
                self.parse(queue, chunk)
            } else {
                queue.workers -= 1;
                return;
            };
        }
    }
}

#[cfg(test)]
mod tests {
    use std::sync::mpsc::{self, Receiver};

    use super::*;
    use crate::error::Error;

    impl ChunkSource for Receiver<Result<u32>> {
        type Chunk = u32;

        fn next_chunk(&mut self) -> Result<Option<u32>> {
            self.recv().ok().transpose()
        }
    }

    fn on_pools(test: impl Fn() + Sync) {
        for threads in [1, 2, 5] {
            rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap().install(&test);
        }
    }

    #[test]
    fn results_and_errors_keep_their_order() {
        on_pools(|| {
            let (sender, source) = mpsc::channel();
            let chunks = (0..2000).map(Ok).chain([Err(Error::data("unread")), Ok(0)]);
            chunks.for_each(|chunk| sender.send(chunk).unwrap());
            let parse = |chunk| if chunk % 7 == 3 { Err(Error::data("bad")) } else { Ok(chunk) };
            let mut map = OrderedParMap::new(source, parse);
            for chunk in 0..2000 {
                assert_eq!(map.next().ok(), parse(chunk).ok().map(Some));
            }
            assert_eq!(map.next().unwrap_err().to_string(), "unread");
            assert_eq!(map.next().unwrap(), None);
        });
    }

    #[test]
    fn an_abandoned_source_is_closed_though_a_worker_has_yet_to_start() {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(2).build().unwrap();
        let both_busy = std::sync::Barrier::new(2);
        let are_closed = pool.broadcast(|_| {
            let (sender, source) = mpsc::channel();
            sender.send(Ok(1)).unwrap();
            both_busy.wait();
            assert_eq!(OrderedParMap::new(source, Ok).next().unwrap(), Some(1));
            let is_closed = sender.send(Ok(2)).is_err();
            both_busy.wait();
            is_closed
        });
        assert_eq!(are_closed, [true; 2]);
    }

    #[test]
    fn a_stalled_source_holds_back_nothing_that_it_has_given() {
        on_pools(|| {
            let (sender, source) = mpsc::channel();
            let mut map = OrderedParMap::new(source, Ok);
            for burst in 1..40 {
                (0..burst).for_each(|chunk| sender.send(Ok(chunk)).unwrap());
                (0..burst).for_each(|chunk| assert_eq!(map.next().unwrap(), Some(chunk)));
            }
            drop(sender);
            assert_eq!(map.next().unwrap(), None);
        });
    }
}
