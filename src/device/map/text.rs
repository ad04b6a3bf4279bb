//! Text fields, which devices keep in Windows-1251.

use crate::model::{Text, Value, t, text};
use yore::code_pages::CP1251;

/// Text up to the first zero byte, in Windows-1251.
pub fn text_value(bytes: &[u8]) -> Value {
    let end = bytes.iter().position(|&byte| byte == 0).unwrap_or(bytes.len());
    let text = CP1251.decode(&bytes[..end]);
    Value::plain(text.trim_end().replace(char::is_control, "\u{fffd}"))
}

/// Fills the field with the text, then with `padding`.
pub fn write_text(typed: &str, bytes: &mut [u8], padding: u8) -> Result<(), Text> {
    let encoded = CP1251.encode(typed).ok().filter(|_| !typed.contains(char::is_control));
    let encoded = encoded.ok_or(t(
        "it has a character that the device cannot keep",
        "есть символ, который прибор не может хранить",
    ))?;
    let most = bytes.len();
    if encoded.len() > most {
        return Err(text!(
            "it must be at most {most} characters",
            "допустимо не более {most} символов"
        ));
    }
    bytes.fill(padding);
    bytes[..encoded.len()].copy_from_slice(&encoded);
    Ok(())
}
