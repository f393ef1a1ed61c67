using System.Text;
using System.Text.RegularExpressions;
using Gradless.Cli.Formulas;
using Gradless.Cli.Text;

namespace Gradless.Cli.Programs;

/// <summary>
/// Text with placeholders, in which every other brace stands for itself.
/// It is kept as bytes, so that a file comes out as it went in, whatever its code page and line ends.
/// </summary>
internal sealed partial class Placeholders
{
    private const int MostWarnings = 5;

    /// <summary>A brace that is further than this from its partner is not looked into, unless it begins a formula.</summary>
    private const int LongestNearMiss = 200;

    private readonly byte[] text;
    private readonly Encoding encoding;
    private readonly Scope scope;
    private readonly List<(int Start, int End, Placeholder Placeholder)> places = [];
    private readonly List<string> warnings = [];

    /// <param name="text">The text.</param>
    /// <param name="encoding">Its encoding, as far as braces and names go.</param>
    /// <param name="scope">The variables, and the names of formulas in them.</param>
    /// <param name="placeOf">Words a line's number for a message.</param>
    public Placeholders(byte[] text, Encoding encoding, Scope scope, Func<int, string> placeOf)
    {
        (this.text, this.encoding, this.scope) = (text, encoding, scope);
        byte[] opening = encoding.GetBytes("{"), closing = encoding.GetBytes("}"), feed = encoding.GetBytes("\n");
        for (int at = 0, unit = opening.Length, start = -1, line = 1; at + unit <= text.Length; at += unit)
        {
            var character = text.AsSpan(at, unit);
            if (character.SequenceEqual(opening))
            {
                start = at;
            }
            else if (character.SequenceEqual(feed))
            {
                (start, line) = (-1, line + 1);
            }
            else if (start >= 0 && character.SequenceEqual(closing))
            {
                if (Read(encoding.GetString(text.AsSpan((start + unit)..at)), placeOf(line)) is { } placeholder)
                {
                    places.Add((start, at + unit, placeholder));
                }

                start = -1;
            }
        }
    }

    /// <summary>One of a command's arguments.</summary>
    public Placeholders(string text, Scope scope)
        : this(Encoding.UTF8.GetBytes(text), Encoding.UTF8, scope, _ => "the command")
    {
    }

    public IEnumerable<Placeholder> All => places.Select(place => place.Placeholder);

    /// <summary>Of braces that stay as they are, although they look like placeholders.</summary>
    public IReadOnlyList<string> Warnings => warnings;

    /// <summary>The text as the user wrote it.</summary>
    public string Text => encoding.GetString(text);

    public string FillText(double[] point) => encoding.GetString(Fill(point));

    public byte[] Fill(double[] point)
    {
        using var filled = new MemoryStream();
        int copied = 0;
        foreach (var (start, end, placeholder) in places)
        {
            filled.Write(text.AsSpan(copied..start));
            filled.Write(encoding.GetBytes(placeholder.Fill(point)));
            copied = end;
        }

        filled.Write(text.AsSpan(copied));
        return filled.ToArray();
    }

    private Placeholder? Read(string inside, string place)
    {
        string spelling = $"{{{Wording.Printable(Wording.Shorten(inside, 80))}}}";
        if (scope.Choices.TextOf(inside) is var (choice, texts))
        {
            return new(spelling, Formula.OfVariable(choice, inside), NumberFormat.Exact) { Texts = texts };
        }

        if (scope.Choices.WhyNoColumn(inside) is not null && Word().Match(inside).Length == inside.Length)
        {
            return Parse(inside, spelling, place);
        }

        if (scope.IndexOf(inside) is { } index)
        {
            return new(spelling, Formula.OfVariable(index, inside), NumberFormat.Exact);
        }

        if (inside is not ['=', ..] && scope.Supplied?.Invoke(inside) is { } supplied)
        {
            return new(spelling, supplied, NumberFormat.Exact) { Text = supplied.Constant is null ? null : supplied.Text };
        }

        if (inside is not ['=', ..])
        {
            if (warnings.Count < MostWarnings && inside.Length <= LongestNearMiss && Meant(inside.Trim()) is { } meant)
            {
                warnings.Add($"In {place}, {spelling} is left as it is. To fill it in, write {{{meant}}}.");
            }

            return null;
        }

        try
        {
            return Parse(inside[1..], spelling, place);
        }
        catch (InputException error) when (!NamesAVariable(inside))
        {
            // Other languages have such braces too, as a spreadsheet has in {=SUM(A1:A3)}.
            if (warnings.Count < MostWarnings)
            {
                warnings.Add(
                    $"In {place}, {spelling} is left as it is, since it is no formula of the variables. {error.Message.Split('\n')[0]}");
            }

            return null;
        }
    }

    private Placeholder Parse(string formulaAndFormat, string spelling, string place)
    {
        string[] parts = formulaAndFormat.Split(':', 2);
        var format = NumberFormat.Parse(parts.ElementAtOrDefault(1)?.TrimEnd() ?? "")
            ?? throw new InputException(
                $"In {place}, {spelling} has {Wording.Quote(parts[1])}, which is not a format {NumberFormat.Examples}.");
        var formula = scope.IndexOf(parts[0].Trim()) is { } index && scope.Choices.TextOf(parts[0].Trim()) is null
            ? Formula.OfVariable(index, parts[0])
            : Formula.Parse(parts[0], scope, $"{place}, in {spelling}");
        return formula.Code.ToArray().Any(step => step is { Operation: Operation.Constant, Constant: double.NaN })
            ? throw new InputException($"In {place}, {spelling} needs a number, and gets text. For that, write {{NAME}} alone.")
            : new(spelling, formula, format);
    }

    /// <summary>The placeholder that was probably meant by {Y}, { y }, {y*2} or {y:.6e}.</summary>
    private string? Meant(string inside)
    {
        if (scope.SpeltLike(inside) is { } variable)
        {
            return variable;
        }

        try
        {
            return NamesAVariable(inside) && Parse(inside, "", "") is not null ? $"={inside}" : null;
        }
        catch (InputException)
        {
            return null;
        }
    }

    private bool NamesAVariable(string inside) =>
        Word().Matches(inside).Any(word => scope.Knows(word.Value) || scope.Choices.WhyNoColumn(word.Value) is not null);

    [GeneratedRegex(@"[\p{L}_][\w.]*(\[\d+\])*")]
    private static partial Regex Word();
}
