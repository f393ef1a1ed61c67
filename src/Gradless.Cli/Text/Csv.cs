namespace Gradless.Cli.Text;

/// <summary>Spells the cells of CSV.</summary>
internal static class Csv
{
    public static string Number(double value) => double.IsFinite(value) ? Numbers.Exact(value) : "";

    /// <summary>A spreadsheet runs a cell that begins like a formula, even in quotes. An apostrophe before it keeps it text.</summary>
    public static string Inert(string text) =>
        text.TrimStart() is ['=' or '+' or '-' or '@' or '\uFF1D' or '\uFF0B' or '\uFF0D' or '\uFF20', ..] ? $"'{text}" : text;

    public static string Text(string text)
    {
        text = Inert(Wording.Printable(text));
        return text.AsSpan().ContainsAny(",;\t\n\"") ? $"\"{text.Replace("\"", "\"\"")}\"" : text;
    }
}
