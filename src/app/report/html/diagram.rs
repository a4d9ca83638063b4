//! How the facts lead to both conclusions: two lanes of boxes, each premise above what follows
//! from it. The width is fixed, so that the picture can be read on a phone.

use rustc_hash::{FxHashMap, FxHashSet};
use serde::Serialize;

use crate::analysis::report::{Finding, Rule, Step};
use crate::app::report::english;
use crate::app::report::escape::visible;
use crate::app::report::wording::{clip, count};

const LANE_WIDTH: usize = 208;
const LANE_GAP: usize = 16;
const INDENT: usize = 18;
const LINE_HEIGHT: usize = 16;
const PADDING: usize = 7;
const ROW_GAP: usize = 12;
/// A generous width for one character of a label.
const CHARACTER_WIDTH: usize = 8;
const LABEL_LINES: usize = 4;
const DEPTH: usize = 3;
const PREMISES_SHOWN: usize = 5;
const BOXES_PER_LANE: usize = 9;
const CLASH_HEIGHT: usize = 54;

#[derive(Serialize)]
pub(super) struct Diagram {
    width: usize,
    height: usize,
    boxes: Vec<Shape>,
    /// SVG path data.
    arrows: Vec<String>,
    clash: String,
}

#[derive(Serialize)]
struct Shape {
    role: Role,
    x: usize,
    y: usize,
    width: usize,
    height: usize,
    lines: Vec<String>,
    caption: String,
}

#[derive(Clone, Copy, Serialize)]
#[serde(rename_all = "lowercase")]
enum Role {
    Given,
    Derived,
    /// An absence or a comparison, or a premise of which nothing more is known.
    Condition,
    Conclusion,
}

struct Node {
    role: Role,
    label: String,
    caption: String,
    premises: Vec<Node>,
}

impl Diagram {
    pub fn of(conflict: &Finding) -> Option<Self> {
        let pair = conflict.pair()?;
        let chain = |side: usize| conflict.chains.get(side).map_or(&[][..], Vec::as_slice);
        let trees = [0, 1].map(|side| tree(&pair[side], chain(side), side));
        let lanes = [0, 1].map(|side| {
            let mut lane = Self::empty();
            lane.place(&trees[side], side * (LANE_WIDTH + LANE_GAP), 0);
            lane
        });
        // Both conclusions sit on one line, so the shorter lane is laid out again, further down.
        let bottom = lanes.iter().map(|lane| lane.height).max().unwrap_or(0);
        let mut diagram = Self::empty();
        for (side, lane) in lanes.iter().enumerate() {
            diagram.height = bottom - lane.height;
            diagram.place(&trees[side], side * (LANE_WIDTH + LANE_GAP), 0);
        }
        let (left, right) = (LANE_WIDTH / 2, diagram.width - LANE_WIDTH / 2);
        diagram.clash = format!("M{left} {}v22H{right}v-22", bottom - ROW_GAP);
        diagram.height = bottom - ROW_GAP + CLASH_HEIGHT;
        Some(diagram)
    }

    fn empty() -> Self {
        let width = 2 * LANE_WIDTH + LANE_GAP;
        Self { width, height: 0, boxes: Vec::new(), arrows: Vec::new(), clash: String::new() }
    }

    /// Adds the node below its premises, and gives the height of its middle.
    fn place(&mut self, node: &Node, lane: usize, depth: usize) -> usize {
        let middles: Vec<_> =
            node.premises.iter().map(|p| self.place(p, lane, depth + 1)).collect();
        let (x, y, width) = (lane + depth * INDENT, self.height, LANE_WIDTH - depth * INDENT);
        let lines = wrap(&node.label, (width - 2 * PADDING) / CHARACTER_WIDTH);
        let rows = lines.len() + usize::from(!node.caption.is_empty());
        let height = rows * LINE_HEIGHT + 2 * PADDING;
        let arrow = |middle| format!("M{} {middle}H{}V{}", x + INDENT, x + INDENT / 2, y - 1);
        self.arrows.extend(middles.into_iter().map(arrow));
        let caption = node.caption.clone();
        self.boxes.push(Shape { role: node.role, x, y, width, height, lines, caption });
        self.height += height + ROW_GAP;
        y + height / 2
    }
}

fn tree(rule: &Rule, chain: &[Step], side: usize) -> Node {
    let (literal, premises) = match chain.last() {
        Some(last) => (last.literal.as_str(), last.premises.iter().map(String::as_str).collect()),
        None => (rule.head_text(), english::body(&rule.text)),
    };
    let steps = chain.iter().rev().map(|step| (step.literal.as_str(), step)).collect();
    let mut lane = Lane { steps, explained: FxHashSet::default(), room: BOXES_PER_LANE };
    Node {
        role: Role::Conclusion,
        label: english::clause(literal),
        caption: format!("by rule {}", if side == 0 { "A" } else { "B" }),
        premises: lane.premises(&premises, 1),
    }
}

struct Lane<'a> {
    steps: FxHashMap<&'a str, &'a Step>,
    explained: FxHashSet<&'a str>,
    room: usize,
}

impl Lane<'_> {
    fn premises(&mut self, literals: &[&str], depth: usize) -> Vec<Node> {
        let shown =
            if literals.len() > PREMISES_SHOWN { PREMISES_SHOWN - 1 } else { literals.len() };
        self.room = self.room.saturating_sub(shown);
        let mut nodes: Vec<_> = literals[..shown].iter().map(|l| self.node(l, depth)).collect();
        if shown < literals.len() {
            nodes.push(Node::condition(count(literals.len() - shown, "more condition")));
        }
        nodes
    }

    fn node(&mut self, literal: &str, depth: usize) -> Node {
        let node = Node::condition(english::clause(literal));
        let Some(&step) = self.steps.get(literal) else { return node };
        let Some(rule) = &step.rule else {
            return Node { role: Role::Given, caption: "given".into(), ..node };
        };
        let literals: Vec<_> = step.premises.iter().map(String::as_str).collect();
        let unfold =
            depth < DEPTH && literals.len() <= self.room && self.explained.insert(&step.literal);
        let premises = if unfold { self.premises(&literals, depth + 1) } else { Vec::new() };
        Node { role: Role::Derived, caption: origin(rule), premises, ..node }
    }
}

impl Node {
    fn condition(label: String) -> Self {
        Self { role: Role::Condition, label, caption: String::new(), premises: Vec::new() }
    }
}

fn origin(rule: &Rule) -> String {
    let name = rule.file.as_str().rsplit('/').next().unwrap_or_default();
    visible(&format!("{}, line {}", clip(name, 14), rule.position.line))
}

/// SVG text does not wrap itself.
fn wrap(label: &str, width: usize) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for word in visible(label).split(' ') {
        let characters: Vec<_> = word.chars().collect();
        for piece in characters.chunks(width) {
            match lines.last_mut() {
                Some(line) if line.chars().count() + 1 + piece.len() <= width => {
                    line.push(' ');
                    line.extend(piece);
                }
                _ => lines.push(piece.iter().collect()),
            }
        }
    }
    if lines.len() > LABEL_LINES {
        lines.truncate(LABEL_LINES);
        lines[LABEL_LINES - 1].push('…');
    }
    lines
}
