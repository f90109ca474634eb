//! The macros that declare options.

/// Declares a struct of options and its `DECLARATION`. The usual row is one option with a field of its own:
///
/// ```text
/// width: Option<u32> = "w", "width=N", "fill N columns";
/// ```
///
/// After the field come the letters, the long names and the help. Either kind of name may be empty. Long names are
/// separated by `|`, and end in `=VALUE` for an option that needs a value or `[=VALUE]` for one that may have it. The
/// letter `#` stands for a run of digits, as in `head -5`. The type is any [`Field`](super::Field), and may borrow the
/// arguments as `'a`. A type with a parser of its own implements [`Value`](super::Value), as
/// [`keywords!`](crate::keywords!) does for words.
///
/// Several options may set one field, whose type only the first row gives. They take effect in the order of the
/// command line, so the last one wins, and a `Vec` gets them all in that order:
///
/// ```text
/// format: Format = "l", "", "list details" => Format::Long;
/// format = "", "format=WORD", "long or commas";
/// format = "w", "columns[=N]", "list in columns" => Format::Columns(80), as Format::Columns;
/// numeric: bool = "n", "", "as -l, with ids", and format => Format::Long;
/// old_style: bool;
/// ```
///
/// | after the help | effect |
/// | --- | --- |
/// | `=> CONSTANT` | [assigns](super::Assign) it to the field |
/// | `, as FUNCTION` | reads the value as the function's parameter, and assigns the result |
/// | both | the constant stands for an optional value that is left out |
/// | `, and FIELD => CONSTANT` | assigns to another field as well |
///
/// A field with no option is for the command itself to fill in. Where options hold for the operands that follow them,
/// one row `field = operands, as FUNCTION;` puts those in the same list.
#[macro_export]
macro_rules! options {
    ($(#[doc = $about:literal])* $struct:ident, $name:expr, $usage:literal, $order:ident $(, $outlives:lifetime)? {$(
        $(#[doc = $_note:literal])*
        $field:ident $(: $type:ty)? $(= operands, as $operand:path)? $(
            = $letters:literal, $long:literal, $help:literal $(=> $constant:expr)? $(, as $function:expr)?
            $(, and $other:ident => $other_constant:expr)*
        )?;
    )*}) => {
        #[derive(Default)]
        struct $struct<'a> {
            $($($field: $type,)?)*
            arguments: core::marker::PhantomData<&'a [u8]>,
        }

        impl $struct<'_> {
            const DECLARATION: $crate::options::Declaration =
                $crate::declaration! { $(#[doc = $about])* [$name] $usage $order { $($($letters, $long, $help;)?)* } };
        }

        impl<'a $(: $outlives)?> $crate::options::Fields<'a> for $struct<'a> {
            fn record(&mut self, _row: usize, _given: &$crate::options::Given<'a>) -> bool {
                let mut _rows = 0..;
                $($(if _rows.next() == Some(_row) {
                    let _: &str = $letters;
                    $($crate::options::Assign::assign(&mut self.$other, $other_constant);)*
                    return $crate::record!(&mut self.$field, _given $(, constant $constant)? $(, as $function)?);
                })?)*
                false
            }

            $($(fn operand(&mut self, text: &'a [u8]) {
                $crate::options::Assign::assign(&mut self.$field, $operand(text));
            })?)*
        }
    };
}

/// What one row of [`options!`] does to its field. It is false if the value is not valid.
#[doc(hidden)]
#[macro_export]
macro_rules! record {
    ($field:expr, $given:ident) => {
        $crate::options::Field::record($field, $given)
    };
    ($field:expr, $given:ident, as $function:expr) => {{
        let value = $crate::options::Value::parse($given.value.unwrap_or_default());
        value.map($function).map(|value| $crate::options::Assign::assign($field, value)).is_some()
    }};
    ($field:expr, $given:ident, constant $constant:expr) => {{
        $crate::options::Assign::assign($field, $constant);
        true
    }};
    ($field:expr, $given:ident, constant $constant:expr, as $function:expr) => {
        match $given.value {
            None => $crate::record!($field, $given, constant $constant),
            Some(_) => $crate::record!($field, $given, as $function),
        }
    };
}

/// A [`Declaration`](super::Declaration) alone, from rows of `"letters", "long names", "help";`
#[macro_export]
macro_rules! declaration {
    ($(#[doc = $about:literal])* [$name:expr] $usage:literal $order:ident {
        $($letters:literal, $long:literal, $help:literal;)*
    }) => {
        $crate::options::Declaration {
            name: $name,
            letters: concat!($($letters, ",",)*),
            long_names: concat!($($long, ",",)*),
            help: {
                const HELP: &str = concat!($usage, "\0", $($about, "\n",)* $("\0", $help,)*);
                // The linker knows it by this name, and keeps it away from what is in daily use.
                static HELP_TEXT: [u8; HELP.len()] = *HELP.as_bytes().first_chunk().unwrap();
                &HELP_TEXT
            },
            order: $crate::options::Order::$order,
        }
    };
}
