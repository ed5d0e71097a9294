//! The LP file format, in the subset that CPLEX, Gurobi and HiGHS all read.

/// CPLEX refuses lines of more than 560 characters.
const TERMS_PER_LINE: usize = 6;

pub type Term = (f64, String);

#[derive(Default)]
pub struct Lp {
    comments: String,
    objective: Vec<Term>,
    rows: String,
    bounds: String,
    binaries: String,
}

impl Lp {
    /// The text must be one line.
    pub fn comment(&mut self, text: &str) {
        self.comments += &format!("\\ {text}\n");
    }

    pub fn binary(&mut self, name: String, profit: f64) {
        self.binaries += &format!(" {name}\n");
        self.objective.push((profit, name));
    }

    pub fn real(&mut self, name: &str, low: f64, high: f64) {
        self.bounds += &format!(" {} <= {name} <= {}\n", low + 0.0, high + 0.0);
    }

    /// A row without terms says nothing, and is left out.
    pub fn row(&mut self, name: &str, terms: impl IntoIterator<Item = Term>, relation: &str, bound: f64) {
        let sum = sum(terms);
        if !sum.is_empty() {
            self.rows += &format!(" {name}:{sum} {relation} {}\n", bound + 0.0);
        }
    }

    pub fn finish(mut self) -> String {
        if self.objective.is_empty() {
            // Readers refuse a model without variables.
            self.binary("idle".to_owned(), 0.0);
            self.row("nothing_to_serve", [(1.0, "idle".to_owned())], "=", 0.0);
        }
        let Lp { comments, objective, rows, bounds, binaries } = self;
        format!(
            "{comments}Maximize\n profit:{}\nSubject To\n{rows}Bounds\n{bounds}Binaries\n{binaries}End\n",
            sum(objective)
        )
    }
}

fn sum(terms: impl IntoIterator<Item = Term>) -> String {
    let term = |(position, (factor, name)): (usize, Term)| {
        let indent = if position > 0 && position % TERMS_PER_LINE == 0 { "\n  " } else { "" };
        let sign = if factor < 0.0 { '-' } else { '+' };
        match factor.abs() {
            1.0 => format!("{indent} {sign} {name}"),
            size if size > 0.0 && size < 1e-4 => format!("{indent} {sign} {size:e} {name}"),
            size => format!("{indent} {sign} {size} {name}"),
        }
    };
    terms.into_iter().enumerate().map(term).collect()
}
