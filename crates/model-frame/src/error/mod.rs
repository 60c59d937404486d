mod formula;
mod frame;
mod read;

pub use self::formula::FormulaError;
pub use self::frame::FrameError;
pub use self::read::ReadError;
