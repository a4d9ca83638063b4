//! How the facts lead to both conclusions: two lanes of boxes, each premise above what follows
//! from it. The width is fixed, so that the picture can be read on a phone.

use rustc_hash::{FxHashMap, FxHashSet};
use serde::Serialize;

use crate::analysis::report::{Finding, Premise, Rule, Step};
use crate::app::report::English;
use crate::app::report::wording::{Segment, clip, count, segments};
use crate::program::logic::{Atom, Literal};
use crate::syntax::ast::Naf;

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
    /// `None` for a failure.
    pub fn of<'a>(finding: &'a Finding, english: English<'a>) -> Option<Self> {
        let [first, second] = finding.pair()?;
        let chain = |side: usize| finding.chains.get(side).map_or(&[][..], Vec::as_slice);
        let trees = [tree(first, "A", chain(0), english)?, tree(second, "B", chain(1), english)?];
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

fn tree(rule: &Rule, name: &str, chain: &[Step], english: English<'_>) -> Option<Node> {
    let (label, premises) = match chain.last() {
        Some(last) => {
            let steps = chain.iter().rev().map(|step| (&step.literal, step)).collect();
            let mut lane =
                Lane { english, steps, told: FxHashSet::default(), room: BOXES_PER_LANE };
            (english.atom(&last.literal), lane.premises(&last.premises, 1))
        }
        None => {
            let reading = english.reading(&rule.text)?;
            (reading.conclusion, first_few(reading.conditions.into_iter().map(Node::condition)))
        }
    };
    Some(Node { role: Role::Conclusion, label, caption: format!("by rule {name}"), premises })
}

fn first_few(nodes: impl ExactSizeIterator<Item = Node>) -> Vec<Node> {
    let rest = if nodes.len() > PREMISES_SHOWN { nodes.len() + 1 - PREMISES_SHOWN } else { 0 };
    let shown = nodes.len() - rest;
    let more = (rest > 0).then(|| Node::condition(count(rest, "more condition")));
    nodes.take(shown).chain(more).collect()
}

struct Lane<'a> {
    english: English<'a>,
    steps: FxHashMap<&'a Atom, &'a Step>,
    told: FxHashSet<&'a Atom>,
    room: usize,
}

impl Lane<'_> {
    fn premises(&mut self, premises: &[Premise], depth: usize) -> Vec<Node> {
        self.room = self.room.saturating_sub(premises.len().min(PREMISES_SHOWN));
        first_few(premises.iter().map(|premise| self.node(premise, depth)))
    }

    fn node(&mut self, premise: &Premise, depth: usize) -> Node {
        let node = Node::condition(self.english.premise(premise));
        let Premise::Literal(Literal::Atom(Naf::Plain, atom)) = premise else { return node };
        let Some(&step) = self.steps.get(atom) else { return node };
        let Some(rule) = &step.rule else {
            return Node { role: Role::Given, caption: "given".into(), ..node };
        };
        let unfold =
            depth < DEPTH && step.premises.len() <= self.room && self.told.insert(&step.literal);
        let premises = if unfold { self.premises(&step.premises, depth + 1) } else { Vec::new() };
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
    format!("{}, line {}", clip(name, 14), rule.position.line)
}

/// SVG text does not wrap itself.
fn wrap(label: &str, width: usize) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    let plain = |(Segment::Words(text) | Segment::Code(text))| text;
    for word in segments(label).into_iter().map(plain).collect::<String>().split(' ') {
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
