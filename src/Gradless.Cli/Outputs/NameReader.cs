using System.Buffers;
using System.Text.RegularExpressions;
using Gradless.Cli.Processes;
using Gradless.Cli.Text;

namespace Gradless.Cli.Outputs;

/// <summary>
/// Finds numbers and lists by their names: in the last <c>NAME = ...</c> or <c>NAME: ...</c>, or under a key of a JSON object.
/// </summary>
internal sealed partial class NameReader : ILineReader
{
    /// <summary>Names that nobody has asked for are kept too, for messages and for later formulas, up to these limits.</summary>
    public const int MostOthers = 100, LongestOther = 10_000;

    private static readonly SearchValues<char> Gaps = SearchValues.Create(" \t\u00A0,;)]}|\"'");

    private readonly Dictionary<string, Reading> found;
    private readonly HashSet<string> wanted;
    private readonly NumberReader numbers;
    private readonly JsonObjects json;

    /// <summary>A list whose bracket is still open, as NumPy's are over several lines.</summary>
    private (string Name, Reading Reading)? open;

    private long others;

    public NameReader(Source source, NumberReader numbers)
    {
        (wanted, this.numbers) = (source.Labels, numbers);
        found = new(wanted.Count);
        json = new(wanted.Contains, Keep, source.HasIndices);
    }

    /// <summary>All that was found, wanted or not.</summary>
    public IReadOnlyDictionary<string, Reading> Found => found;

    /// <summary>A key such as runs[0].t in the form runs.0.t.</summary>
    public static string AsPath(string key) => key.Replace('[', '.').Replace("]", "");

    public void See(string line, string original, int number)
    {
        line = line.Contains('(') ? NumPyWrapper().Replace(line, "$1") : line;
        int position = open is null ? 0 : ContinueList(line, 0);
        if (position == 0 && json.See(line, number))
        {
            return;
        }

        for (int gap; (gap = line.AsSpan(position).IndexOfAny('=', ':')) >= 0;)
        {
            var label = LabelAtEnd(line.AsSpan(position, gap));
            position += gap + (line.AsSpan(position + gap).StartsWith(":=") ? 2 : 1);
            if (!label.IsEmpty)
            {
                position = ReadValue(label.ToString(), line, position, number);
            }
        }
    }

    public Reading Finish(OutputRule rule)
    {
        string key = rule.Key ?? rule.Name;
        if (open?.Name == key)
        {
            return Reading.Failed(new($"the list {key} has no closing bracket"));
        }

        if ((found.GetValueOrDefault(key) ?? found.GetValueOrDefault(AsPath(key))) is { } reading)
        {
            return reading;
        }

        string names = found.Count == 0
            ? "It gives no number with a name. Print 'NAME = number', or say where the number is with --read or under [outputs]."
            : $"It gives: {Wording.Printable(Wording.List(found.Keys, 1000))}.{Wording.Suggest(key, found.Keys)}";
        return Reading.Failed(new Failure($"{rule.Source} gives no {key}").WithDetail(names));
    }

    /// <summary>The name with which some text ends, before any quote, row of dots, or unit in brackets.</summary>
    private static ReadOnlySpan<char> LabelAtEnd(ReadOnlySpan<char> text)
    {
        text = text.TrimEnd(" \t\u00A0.\"'");
        if (text is [.., ')' or ']'] && text.LastIndexOfAny('(', '[') is > 0 and int unit && text[unit - 1] == ' ')
        {
            text = text[..unit].TrimEnd();
        }

        int start = text.Length;
        while (start > 0 && text[start - 1] is var c && (char.IsLetterOrDigit(c) || c is '_' or '.' or '-' or '/' or '[' or ']'))
        {
            start--;
        }

        // A tag may stand close before the name, as in [info]mass.
        var label = text[start..];
        label = (label is ['[', ..] && label.IndexOf(']') is > 0 and int tag ? label[(tag + 1)..] : label).TrimStart(".-/[");
        return label is [var first, ..] && (char.IsLetter(first) || first == '_') && label.Length <= 200 ? label : [];
    }

    private void Keep(string name, Reading reading)
    {
        if (wanted.Contains(name))
        {
            found[name] = reading;
        }
        else if (found.ContainsKey(name) || others++ < MostOthers)
        {
            found[name] = reading.Values.Length <= LongestOther ? reading : Reading.Failed(new($"{name} is too long"));
        }
    }

    /// <returns>Where to look for the next name.</returns>
    private int ReadValue(string name, string line, int position, int number)
    {
        var rest = line.AsSpan(position).TrimStart();
        position = line.Length - rest.Length;
        var reading = new Reading(number) { Text = line };
        if (rest is ['[', ..])
        {
            reading.IsList = true;
            open = (name, reading);
            return ContinueList(line, position + 1);
        }

        var word = Word(rest);
        if (word is "None" or "null" or "NA")
        {
            word = "nan";
        }

        bool goesOn = rest.Length > word.Length && RestOfValue().IsMatch(rest[word.Length..]);
        if (goesOn || (!numbers.TryAdd(word, reading, name) && !numbers.TryAdd(WithoutUnit(word), reading, name)))
        {
            // An earlier value must not stand in for one that cannot be read.
            if (wanted.Contains(name) && StartOfNumber().IsMatch(word))
            {
                Keep(name, reading.Fail(NumberReader.Refusal($"{name} is not a plain number", rest)));
            }

            return position;
        }

        // More numbers, and nothing else, make a list.
        rest = rest[Math.Min(word.Length, rest.Length)..].TrimStart(" \t,;");
        if (!rest.IsEmpty && AreNumbers(rest))
        {
            reading.IsList = true;
            for (; !rest.IsEmpty; rest = rest[Word(rest).Length..].TrimStart(" \t,;"))
            {
                numbers.TryAdd(Word(rest), reading, name);
            }
        }
        else if (MoreNumbers().IsMatch(rest))
        {
            // The first of several numbers must not pass for the whole.
            reading.Fail(NumberReader.Refusal($"{name} has several numbers and then other text; put a list in brackets", line));
        }

        Keep(name, reading);
        return line.Length - rest.Length;
    }

    private bool AreNumbers(ReadOnlySpan<char> text)
    {
        for (; !text.IsEmpty; text = text[Word(text).Length..].TrimStart(" \t,;"))
        {
            if (!NumberReader.IsNumeric(Word(text)) || text[0] == '*')
            {
                return false;
            }
        }

        return true;
    }

    private int ContinueList(string line, int position)
    {
        var (name, reading) = open!.Value;
        for (var rest = line.AsSpan(position); (rest = rest.TrimStart(" \t,;")).Length > 0;)
        {
            var word = numbers.DecimalComma ? Word(rest) : rest[..(rest.IndexOfAny(Gaps) is >= 0 and int end ? end : rest.Length)];
            if (rest[0] != ']' && numbers.TryAdd(word, reading, name))
            {
                rest = rest[word.Length..];
                continue;
            }

            if (reading.Values.Length > 0 || reading.Failure is not null)
            {
                Keep(name, rest[0] == ']'
                    ? reading
                    : reading.Fail(NumberReader.Refusal($"the list {name} holds what is not a number", rest)));
            }

            open = null;
            return line.Length - rest.Length;
        }

        return line.Length;
    }

    /// <summary>The text up to a gap. A comma between digits belongs to it, unless it has a decimal sign already.</summary>
    private ReadOnlySpan<char> Word(ReadOnlySpan<char> text)
    {
        int end = text.IndexOfAny(Gaps);
        if (end > 0 && text[end..] is [',', >= '0' and <= '9', ..] && (numbers.DecimalComma || !text[..end].Contains('.')))
        {
            end = text[(end + 1)..].IndexOfAny(Gaps) is >= 0 and int more ? end + 1 + more : -1;
        }

        return end < 0 ? text : text[..end];
    }

    private static ReadOnlySpan<char> WithoutUnit(ReadOnlySpan<char> word)
    {
        foreach (var match in NumberBeforeUnit().EnumerateMatches(word))
        {
            return word[..match.Length];
        }

        return [];
    }

    /// <summary>How NumPy prints a number or an array inside a list or a dictionary.</summary>
    [GeneratedRegex(@"\bnp\.(?:float|int)\d+\(([^()]*)\)|\barray\((?=\[)")]
    private static partial Regex NumPyWrapper();

    /// <summary>It also begins Microsoft C's 1.#INF and -nan(ind).</summary>
    [GeneratedRegex(@"^[-+]?(\.?\d|nan\()")]
    private static partial Regex StartOfNumber();

    /// <summary>What makes a number part of a longer value: 1'000, 1 / 2, 5 x 10^3 or 3 + 4i.</summary>
    [GeneratedRegex(@"^('\d| [/*x×] \d| [-+] [\d.]+(e[-+]?\d+)?[ij]\b)")]
    private static partial Regex RestOfValue();

    /// <summary>What follows the first number of a list without brackets: another number, or a unit that the next number repeats.</summary>
    [GeneratedRegex(@"^([-+]?\.?\d[\d.]*([EeDd][-+]?\d+)?[ \t,;]|(?<unit>\p{L}[^\s,;]*)[,;]? +[-+]?\.?\d\S* \k<unit>([\s,;]|$))")]
    private static partial Regex MoreNumbers();

    /// <summary>A number with a unit or a full stop close behind it. A lone e would be the stump of an exponent.</summary>
    [GeneratedRegex(@"^(?>[-+\u2212]?(\d+([.,]\d+)?|\.\d+)([EeDd][-+]?\d+)?)(?=\.$|(?![Ee][-+]?$|x[0-9a-fA-F])[\p{L}%°])")]
    private static partial Regex NumberBeforeUnit();
}
