//! Strongly connected components, by Pearce's one-word variant of Tarjan's algorithm.

use pmc_formats::{Edge, Lts, State};
use pmc_runtime::work::{self, cost};

/// The components of a graph, numbered so that no edge leads to a higher number.
#[derive(Debug)]
pub struct Components {
    /// The component of each state.
    pub of: Vec<u32>,
    /// Every state, by increasing component.
    pub order: Vec<State>,
    pub count: usize,
}

struct Frame {
    state: State,
    next_edge: u32,
    is_root: bool,
}

impl Components {
    /// The components of `lts` when only the transitions that pass `follow` count.
    pub fn find(lts: &Lts, follow: impl Fn(State, Edge) -> bool) -> Self {
        work::spend(cost::pass_over(lts) * 2);
        let (offsets, edges) = (lts.offsets(), lts.edges());
        // Zero until visited, then the lowest depth-first number reached. A finished state holds the
        // complement of its component, which is above every depth-first number still in use.
        let mut low = vec![0u32; lts.state_count()];
        let mut order = Vec::with_capacity(low.len());
        let (mut frames, mut waiting) = (Vec::<Frame>::new(), Vec::<State>::new());
        let (mut open, mut count) = (0u32, 0u32);
        for start in lts.states() {
            let mut entering = (low[start as usize] == 0).then_some(start);
            loop {
                if let Some(state) = entering.take() {
                    open += 1;
                    low[state as usize] = open;
                    frames.push(Frame { state, next_edge: 0, is_root: true });
                }
                let Some(frame) = frames.last_mut() else { break };
                let here = frame.state as usize;
                let unseen = offsets[here] as usize + frame.next_edge as usize..offsets[here + 1] as usize;
                for &edge in &edges[unseen] {
                    if follow(frame.state, edge) {
                        let reached = low[edge.target as usize];
                        if reached == 0 {
                            entering = Some(edge.target);
                            break;
                        }
                        if reached < low[here] {
                            low[here] = reached;
                            frame.is_root = false;
                        }
                    }
                    frame.next_edge += 1;
                }
                if entering.is_some() {
                    continue;
                }
                waiting.push(frame.state);
                if frame.is_root {
                    let number = low[here];
                    while let Some(member) = waiting.pop_if(|member| low[*member as usize] >= number) {
                        low[member as usize] = !count;
                        order.push(member);
                        open -= 1;
                    }
                    count += 1;
                }
                frames.pop();
            }
        }
        low.iter_mut().for_each(|component| *component = !*component);
        Self { of: low, order, count: count as usize }
    }

    /// Puts the states of each component in increasing order, so that a pass over a large one reads memory forwards.
    pub fn sorted(mut self) -> Self {
        let mut next = vec![0u32; self.count];
        (0..).zip(&self.order).for_each(|(place, &state)| next[self.of[state as usize] as usize] = place);
        for (state, &component) in self.of.iter().enumerate().rev() {
            self.order[next[component as usize] as usize] = state as State;
            next[component as usize] = next[component as usize].wrapping_sub(1);
        }
        self
    }

    /// The states of each component, from the lowest number up.
    pub fn groups(&self) -> impl Iterator<Item = &[State]> {
        self.order.chunk_by(|&left, &right| self.together(left, right))
    }

    #[inline]
    pub fn together(&self, left: State, right: State) -> bool {
        self.of[left as usize] == self.of[right as usize]
    }
}
