//! Rewrites an expression so that the size of every intermediate value is checked.
//!
//! minijinja's fuel counts instructions, but one instruction can walk a list of any length, as in
//! `([0] * 10**12) | sum`. So each step's result passes through the filter `sized` before the next step sees it.

use australis_text::did_you_mean;
use minijinja::machinery::ast::{BinOpKind, CallArg, CompareOpKind, Expr, UnaryOpKind};
use minijinja::machinery::parse_expr;
use minijinja::{Value, value::ValueKind};

/// An expression's text with its guards, or what is wrong with it and how to mend it.
pub type Guarded = Result<String, (String, Option<String>)>;

/// `names` has the variables that the expression may use, and `functions` what it may call.
pub fn guard(expression: &str, names: &Value, functions: &[&str]) -> Guarded {
    if ends_early(expression) {
        return Err(("`}}` has no `{{` before it".into(), None));
    }
    let tree = parse_expr(expression).map_err(|error| (error.detail().unwrap_or("bad syntax").to_owned(), None))?;
    Guard { names, functions }.print(&tree)
}

/// Whether there is a `}}` outside all strings and brackets. minijinja panics on reading past one.
fn ends_early(expression: &str) -> bool {
    let (mut depth, mut quote, mut chars) = (0, None, expression.chars().peekable());
    while let Some(char) = chars.next() {
        match (quote, char) {
            (Some(_), '\\') => _ = chars.next(),
            (Some(open), _) => quote = quote.filter(|_| char != open),
            (None, '"' | '\'') => quote = Some(char),
            (None, '}') if depth == 0 && chars.peek() == Some(&'}') => return true,
            (None, '(' | '[' | '{') => depth += 1,
            (None, ')' | ']' | '}') => depth -= 1,
            _ => {}
        }
    }
    false
}

struct Guard<'a> {
    names: &'a Value,
    functions: &'a [&'a str],
}

fn member(table: &Value, name: &str, path: &str) -> Result<Value, (String, Option<String>)> {
    table.get_attr(name).ok().filter(|value| !value.is_undefined()).ok_or_else(|| {
        let known: Vec<_> = table.try_iter().into_iter().flatten().map(|key| key.to_string()).collect();
        let listed = (!known.is_empty()).then(|| format!("the names here are {}", known.join(", ")));
        (format!("`{path}{name}` is not defined"), did_you_mean(name, &known).or(listed))
    })
}

impl Guard<'_> {
    fn print(&self, expr: &Expr) -> Guarded {
        let optional = |expr: &Option<Expr>| expr.as_ref().map_or(Ok(String::new()), |expr| self.print(expr));
        let step = match expr {
            Expr::Const(constant) => {
                return Ok(match constant.value.as_str() {
                    Some(text) => serde_json::Value::from(text).to_string(),
                    None => constant.value.to_string(),
                });
            }
            Expr::Var(var) => member(self.names, var.id, "").map(|_| var.id.to_owned())?,
            Expr::GetAttr(get) => match &get.expr {
                Expr::Var(var) => {
                    let table = member(self.names, var.id, "")?;
                    if table.kind() == ValueKind::Map {
                        member(&table, get.name, &format!("{}.", var.id))?;
                    }
                    format!("{}.{}", var.id, get.name)
                }
                other => format!("{}.{}", self.print(other)?, get.name),
            },
            Expr::GetItem(get) => format!("{}[{}]", self.print(&get.expr)?, self.print(&get.subscript_expr)?),
            Expr::Slice(part) => {
                let (start, stop, step) = (optional(&part.start)?, optional(&part.stop)?, optional(&part.step)?);
                format!("{}[{start}:{stop}:{step}]", self.print(&part.expr)?)
            }
            Expr::UnaryOp(unary) => {
                let sign = if matches!(unary.op, UnaryOpKind::Not) { "not " } else { "-" };
                format!("{sign}{}", self.print(&unary.expr)?)
            }
            Expr::BinOp(both) => {
                format!("{} {} {}", self.print(&both.left)?, operator(&both.op), self.print(&both.right)?)
            }
            Expr::Compare(chain) => chain.ops.iter().try_fold(self.print(&chain.expr)?, |left, next| {
                self.print(&next.expr).map(|right| format!("{left} {} {right}", comparison(&next.op)))
            })?,
            Expr::IfExpr(choice) => {
                let otherwise = choice.false_expr.as_ref().map_or(Ok("none".to_owned()), |expr| self.print(expr))?;
                format!("{} if {} else {otherwise}", self.print(&choice.true_expr)?, self.print(&choice.test_expr)?)
            }
            Expr::Filter(filter) => {
                format!("{}|{}({})", optional(&filter.expr)?, filter.name, self.arguments(&filter.args)?)
            }
            Expr::Test(test) => {
                format!("{} is {}({})", self.print(&test.expr)?, test.name, self.arguments(&test.args)?)
            }
            Expr::Call(call) => match &call.expr {
                Expr::Var(var) if self.functions.contains(&var.id) => {
                    format!("{}({})", var.id, self.arguments(&call.args)?)
                }
                _ => return Err(("no such function".into(), Some(format!("there are {}", self.functions.join(", "))))),
            },
            Expr::List(list) => format!("[{}]", joined(list.items.iter().map(|item| self.print(item)))?),
            Expr::Map(map) => {
                let pair = |(key, value)| Ok(format!("{}: {}", self.print(key)?, self.print(value)?));
                format!("{{{}}}", joined(map.keys.iter().zip(&map.values).map(pair))?)
            }
        };
        Ok(format!("(({step})|sized)"))
    }

    fn arguments(&self, arguments: &[CallArg]) -> Guarded {
        joined(arguments.iter().map(|argument| match argument {
            CallArg::Pos(value) => self.print(value),
            CallArg::Kwarg(name, value) => Ok(format!("{name}={}", self.print(value)?)),
            CallArg::PosSplat(_) | CallArg::KwargSplat(_) => Err(("arguments cannot be spread with *".into(), None)),
        }))
    }
}

fn joined(parts: impl Iterator<Item = Guarded>) -> Guarded {
    Ok(parts.collect::<Result<Vec<_>, _>>()?.join(", "))
}

fn operator(kind: &BinOpKind) -> &'static str {
    match kind {
        BinOpKind::Eq => "==",
        BinOpKind::Ne => "!=",
        BinOpKind::Lt => "<",
        BinOpKind::Lte => "<=",
        BinOpKind::Gt => ">",
        BinOpKind::Gte => ">=",
        BinOpKind::ScAnd => "and",
        BinOpKind::ScOr => "or",
        BinOpKind::Add => "+",
        BinOpKind::Sub => "-",
        BinOpKind::Mul => "*",
        BinOpKind::Div => "/",
        BinOpKind::FloorDiv => "//",
        BinOpKind::Rem => "%",
        BinOpKind::Pow => "**",
        BinOpKind::Concat => "~",
        BinOpKind::In => "in",
    }
}

fn comparison(kind: &CompareOpKind) -> &'static str {
    match kind {
        CompareOpKind::Eq => "==",
        CompareOpKind::Ne => "!=",
        CompareOpKind::Lt => "<",
        CompareOpKind::Lte => "<=",
        CompareOpKind::Gt => ">",
        CompareOpKind::Gte => ">=",
        CompareOpKind::In => "in",
        CompareOpKind::NotIn => "not in",
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_stray_end_of_expression_is_an_error() {
        let guarded = |expression| guard(expression, &Value::UNDEFINED, &[]);
        assert!(guarded("1 }} + 2").is_err_and(|(cause, _)| cause.contains("`}}`")));
        assert!(guarded("{1: {2: '\\'}}'}}").is_ok());
    }
}
