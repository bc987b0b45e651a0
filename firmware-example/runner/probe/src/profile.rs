//! Counts instructions by basic block, and by chain of calls.

use std::fmt::Write;

/// Instructions that run one after the other.
#[derive(Clone, Copy)]
pub struct Block {
    pub address: u32,
    pub instructions: u64,
    /// If the block ends in a call: where that returns to.
    pub returns_to: Option<u32>,
}

/// A function, as reached through one chain of callers.
#[derive(Default)]
struct Call {
    entry: u32,
    caller: usize,
    callees: Vec<(u32, usize)>,
    instructions: u64,
}

pub struct Profile {
    /// Each block, and how often it ran.
    blocks: Vec<(Block, u64)>,
    calls: Vec<Call>,
    current: usize,
    return_addresses: Vec<u32>,
    just_called: bool,
}

impl Profile {
    pub const fn new() -> Self {
        Self {
            blocks: Vec::new(),
            calls: Vec::new(),
            current: 0,
            return_addresses: Vec::new(),
            just_called: false,
        }
    }

    /// Registers a block, and returns its index.
    pub fn add(&mut self, block: Block) -> usize {
        if self.calls.is_empty() {
            self.calls.push(Call::default());
        }
        self.blocks.push((block, 0));
        self.blocks.len() - 1
    }

    pub fn block(&self, index: usize) -> Block {
        self.blocks[index].0
    }

    /// Accounts for one run of a block.
    pub fn enter(&mut self, index: usize) {
        let block = self.block(index);
        self.blocks[index].1 += 1;
        if self.return_addresses.last() == Some(&block.address) {
            self.return_addresses.pop();
            // A conditional call that was skipped has no callee to leave.
            if !self.just_called {
                self.current = self.calls[self.current].caller;
            }
        } else if self.just_called {
            self.current = self.callee(block.address);
        }
        self.calls[self.current].instructions += block.instructions;
        self.just_called = block.returns_to.is_some();
        self.return_addresses.extend(block.returns_to);
    }

    fn callee(&mut self, entry: u32) -> usize {
        let (caller, fresh) = (self.current, self.calls.len());
        let callees = &mut self.calls[caller].callees;
        if let Some(&(_, known)) = callees.iter().find(|callee| callee.0 == entry) {
            return known;
        }
        callees.push((entry, fresh));
        self.calls.push(Call {
            entry,
            caller,
            ..Call::default()
        });
        fresh
    }

    /// Lines of `block ADDRESS INSTRUCTIONS`, then of `call ENTRY INSTRUCTIONS CALLER`, where the
    /// caller is the index of an earlier call.
    pub fn report(&self) -> String {
        let mut text = String::new();
        for (block, runs) in &self.blocks {
            let _ = writeln!(
                text,
                "block {} {}",
                block.address,
                runs * block.instructions
            );
        }
        for call in &self.calls {
            let _ = writeln!(
                text,
                "call {} {} {}",
                call.entry, call.instructions, call.caller
            );
        }
        text
    }
}
