using System.Buffers;

namespace Gradless.Cli.Outputs;

/// <summary>
/// The fields of a line. Spaces, commas, semicolons, bars and equals signs part them, and so does the second sign in 1.0E+00-2.0E+00.
/// </summary>
internal ref struct Fields(ReadOnlySpan<char> line, bool decimalComma = false)
{
    private static readonly SearchValues<char> Gaps = SearchValues.Create(" \t\u00A0;|=\"");
    private static readonly SearchValues<char> GapsAndCommas = SearchValues.Create(" \t\u00A0;|=\",");

    /// <summary>Between semicolons, a comma is a decimal comma.</summary>
    private readonly SearchValues<char> gaps = decimalComma || line.Contains(';') ? Gaps : GapsAndCommas;
    private ReadOnlySpan<char> rest = line;

    public ReadOnlySpan<char> Current { get; private set; }

    public readonly Fields GetEnumerator() => this;

    public bool MoveNext()
    {
        rest = rest.IndexOfAnyExcept(GapsAndCommas) is >= 0 and int start ? rest[start..] : [];
        var field = rest.IndexOfAny(gaps) is >= 0 and int end ? rest[..end] : rest;
        if (field.IndexOfAny('E', 'e', 'D') is > 0 and int letter && field[letter..] is [_, '+' or '-', _, _, '+' or '-', _, ..])
        {
            field = field[..(letter + 4)];
        }

        rest = rest[field.Length..];
        Current = field.TrimEnd(',');
        return !field.IsEmpty;
    }

    /// <summary>The field with an index from 0, or nothing; and how many there are.</summary>
    public readonly ReadOnlySpan<char> At(int index, out int count)
    {
        ReadOnlySpan<char> found = [];
        count = 0;
        for (var fields = this; fields.MoveNext();)
        {
            found = count++ == index ? fields.Current : found;
        }

        return found;
    }
}
