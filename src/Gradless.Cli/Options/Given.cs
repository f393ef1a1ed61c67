using Gradless.Cli.Text;

namespace Gradless.Cli.Options;

/// <summary>A setting's value as the user wrote it, with the means to read it and to blame it.</summary>
/// <param name="Words">One word, or those of a list.</param>
/// <param name="Origin">Where it stands, as the subject of a sentence: "--workers", or "study.toml, line 7: workers".</param>
/// <param name="Home">The folder that its relative paths start from.</param>
internal sealed record Given(IReadOnlyList<string> Words, string Origin, string Home)
{
    /// <summary>A timer cannot be set for much longer.</summary>
    private const int MostDays = 45;

    /// <summary>Set if the words are those of several commands.</summary>
    public IReadOnlyList<IReadOnlyList<string>>? Steps { get; init; }

    public string Text => Words[0];

    public bool IsOn => Text == bool.TrueString;

    public InputException Error(string problem) => new($"{Origin} {problem}");

    public double AsNumber(bool mayBeInfinite = false) => ReadNumber(Text, mayBeInfinite);

    public double ReadNumber(string word, bool mayBeInfinite)
    {
        if (!Numbers.TryRead(word, out double value))
        {
            throw Error(
                Numbers.HasComma(word) ? $"is {Wording.Quote(word)}, but a number has a decimal point and no comma, as in 1.5."
                : Numbers.WithoutPrefix(word) is { } plain
                    ? $"is {Wording.Quote(word)}, but a number has no prefix of a unit. Write {plain}."
                : $"is {Wording.Quote(word)}, which is not a number.");
        }

        return double.IsFinite(value) || (mayBeInfinite && !double.IsNaN(value))
            ? value
            : throw Error($"is {Wording.Quote(word)}, but it must be a finite number.");
    }

    public int AsCount(int least = 1, int most = int.MaxValue) =>
        AsNumber() is var value && double.IsInteger(value) && value >= least && value <= most
            ? (int)value
            : throw Error($"is {Text}, but it must be a whole number from {least} to {most}.");

    public TimeSpan AsDuration() => Durations.TryReadSeconds(Text, out double seconds) && seconds >= 1e-6 && seconds <= MostDays * 86400.0
        ? TimeSpan.FromSeconds(seconds)
        : throw Error($"is {Wording.Quote(Text)}, but it must be a time above 0 and up to {MostDays} days, such as 30, 1.5s, 5m or 2h.");

    public T AsChoice<T>(params (string Word, T Value)[] choices)
    {
        string[] words = [.. choices.Select(choice => choice.Word)];
        return Array.FindIndex(words, word =>
            word.Equals(Text.Trim().Replace('_', '-'), StringComparison.OrdinalIgnoreCase)) is >= 0 and int index
            ? choices[index].Value
            : throw Error($"is {Wording.Quote(Text)}, but it must be one of {string.Join(", ", words)}.");
    }

    public string AsPath() => ReadPath(Text);

    public string ReadPath(string word) =>
        word.Length > 0 ? Path.GetFullPath(WithoutEscapes(word), Home) : throw Error("is empty, but it must be a path.");

    /// <summary>Refuses a path in which \t, \n or the like has become a control character.</summary>
    public string WithoutEscapes(string path) => path.AsSpan().ContainsAnyInRange('\0', '\u001F')
        ? throw Error(
            $"is {Wording.Quote(path.ReplaceLineEndings("?"))}, with a control character in it. Between \"double quotes\" a backslash "
            + "begins an escape, such as \\n or \\t. Write the path with forward slashes, or in 'single quotes'.")
        : path;
}
