using System.Globalization;
using System.Security.Cryptography;
using System.Text.Json;
using System.Text.RegularExpressions;

namespace Gradless.Cli.Text;

/// <summary>Helps to put users' text into messages.</summary>
internal static partial class Wording
{
    /// <summary>The text in quotes, cut short if long.</summary>
    public static string Quote(string text) => $"'{Printable(Shorten(text, 80))}'";

    public static string Shorten(string text, int length) => text.Length <= length ? text : text[..(length - 3)] + "...";

    /// <summary>Names with commas between them, cut short if they are many.</summary>
    public static string List(IEnumerable<string> names, int length = 300) => Shorten(string.Join(", ", names.Take(length)), length);

    /// <summary>A name of the library's as options and JSON spell it: OutOfBudget is out-of-budget.</summary>
    public static string Kebab(string name) => JsonNamingPolicy.KebabCaseLower.ConvertName(name);

    /// <summary>The text without the control characters that a terminal would obey.</summary>
    public static string Printable(string text) =>
        string.Concat(text.Select(c => char.IsControl(c) && c is not ('\n' or '\t') ? '?' : c));

    /// <summary>Stands for content that is too long to show.</summary>
    public static string Digest(byte[] content) => $"(sha256 {Convert.ToHexStringLower(SHA256.HashData(content), 0, 8)})";

    public static string Evaluations(int count, int failed) => failed > 0 ? $"{count} ({failed} failed)" : $"{count}";

    public static string Indent(string lines) => "  " + lines.Replace("\n", "\n  ");

    /// <summary>A message of the library's, with a name wherever it gives a variable's index.</summary>
    public static string WithNames(string message, IReadOnlyList<string> variables) => IndexedVariable().Replace(
        message, term => variables.ElementAtOrDefault(int.Parse(term.Groups[1].Value, CultureInfo.InvariantCulture)) ?? term.Value);

    /// <summary>A command as one would type it in a shell.</summary>
    public static string CommandLine(IEnumerable<string> words) => string.Join(' ', words.Select(word =>
        word.Length > 0 && word.All(c => char.IsLetterOrDigit(c) || "_-+=.,:/@%{}".Contains(c))
            ? word
            : $"'{word.Replace("'", @"'\''")}'"));

    /// <summary>A sentence, with a space before it, that offers the known word nearest to a misspelt one; or nothing.</summary>
    public static string Suggest(string word, IEnumerable<string> known)
    {
        int allowed = (word.TrimStart('-').Length + 1) / 3;
        string? nearest = known
            .Where(other => word.Length <= 100 && Math.Abs(other.Length - word.Length) <= allowed)
            .Select(other => (Word: other, Edits: Edits(word.ToUpperInvariant(), other.ToUpperInvariant())))
            .Where(other => other.Edits <= allowed)
            .OrderBy(other => other.Edits)
            .ThenByDescending(other => word.AsSpan().CommonPrefixLength(other.Word))
            .FirstOrDefault().Word;
        return nearest is null ? "" : $" Did you mean '{nearest}'?";
    }

    /// <summary>How many insertions, deletions, replacements and swaps of neighbours turn one word into the other.</summary>
    private static int Edits(string a, string b)
    {
        var edits = new int[a.Length + 1, b.Length + 1];
        for (int i = 0; i <= a.Length; i++)
        {
            for (int j = 0; j <= b.Length; j++)
            {
                edits[i, j] = i == 0 || j == 0 ? i + j : Math.Min(
                    Math.Min(edits[i - 1, j], edits[i, j - 1]) + 1,
                    edits[i - 1, j - 1] + (a[i - 1] == b[j - 1] ? 0 : 1));
                if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1])
                {
                    edits[i, j] = Math.Min(edits[i, j], edits[i - 2, j - 2] + 1);
                }
            }
        }

        return edits[a.Length, b.Length];
    }

    [GeneratedRegex(@"\b(?:point|start|x)\[([0-9]{1,9})\]")]
    private static partial Regex IndexedVariable();
}
