//! The sheet's lines, and its figures as they are printed.

use crate::model::{Block, Field, Text, Unit, UnitSystem, Value, Working, number, t, text};
use crate::reports::heat::formulas::enthalpy;

const DECIMALS: u8 = 3;

/// A line's key for `data-key`, which never changes, then its symbol and its name.
pub struct Quantity(pub &'static str, pub Text, pub Text);

/// The number that [`figure`] shows.
pub fn printed(exact: f64) -> f64 {
    number::show(exact, DECIMALS).en().parse().unwrap_or(exact)
}

/// A mass, a heat or an enthalpy within a formula.
pub fn figure(amount: f64) -> Text {
    number::show(amount, DECIMALS)
}

pub struct Lines {
    system: UnitSystem,
    pub blocks: Vec<Block>,
}

impl Lines {
    pub fn new(system: UnitSystem) -> Self {
        Self { system, blocks: Vec::new() }
    }

    /// Heat in the report's unit, as printed.
    pub fn in_shown_unit(&self, gigajoules: f64) -> f64 {
        printed(gigajoules / Unit::Gigajoule.shown(self.system).1)
    }

    /// Of water at `t` °C and `p` MPa, as printed. Tonnes times this are thousandths of the report's unit of heat.
    pub fn enthalpy(&self, t: f64, p: f64) -> Option<f64> {
        Some(self.in_shown_unit(enthalpy(t, p)? * 1000.0))
    }

    /// Says where [`Lines::enthalpy`] comes from.
    pub fn enthalpy_source(&self) -> Text {
        let unit = match self.system {
            UnitSystem::Si => t("kJ/kg", "кДж/кг"),
            UnitSystem::Mks => t("kcal/kg", "ккал/кг"),
        };
        text!("h in {}, by IAPWS-IF97", "h в {}, по IAPWS-IF97", unit)
    }

    pub fn heading(&mut self, words: Text) {
        self.blocks.push(Block::Heading(words));
    }

    pub fn remark(&mut self, words: Text) {
        self.blocks.push(Block::Remarks(vec![words]));
    }

    pub fn hours(&mut self, quantity: &Quantity, formula: Text, hours: Option<f64>) {
        self.push(quantity, formula, hours, Unit::Hour, 0);
    }

    /// Gives the mass as printed.
    pub fn mass(&mut self, quantity: &Quantity, formula: Text, tonnes: f64) -> f64 {
        self.push(quantity, formula, Some(printed(tonnes)), Unit::Tonne, DECIMALS);
        printed(tonnes)
    }

    /// Takes heat in the report's unit, and gives it as printed.
    pub fn heat(&mut self, quantity: &Quantity, formula: Text, heat: Option<f64>) -> Option<f64> {
        let heat = heat.map(printed);
        self.push(quantity, formula, heat, Unit::Gigajoule.shown(self.system).0, DECIMALS);
        heat
    }

    fn push(
        &mut self,
        Quantity(key, symbol, name): &Quantity,
        formula: Text,
        amount: Option<f64>,
        unit: Unit,
        decimals: u8,
    ) {
        let field = Field { symbol: symbol.clone(), ..Field::new(*key, name.clone()) };
        let field = field.with_unit(unit, decimals);
        let cell = amount.map_or(Value::Absent, Value::finite).into();
        let working = Working { field, formula, cell };
        match self.blocks.last_mut() {
            Some(Block::Workings(workings)) => workings.push(working),
            _ => self.blocks.push(Block::Workings(vec![working])),
        }
    }
}
