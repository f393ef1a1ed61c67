using System.Text.RegularExpressions;
using Gradless.Cli.Fits;
using Gradless.Cli.Options;
using Gradless.Cli.Text;

namespace Gradless.Cli.Commands;

/// <summary>Reads the words of a command line that belong to no option: a formula, a study, or a mistake.</summary>
/// <param name="settings">The settings that the command takes.</param>
/// <param name="point">The one that gives the variables.</param>
/// <param name="folder">The folder that paths start from.</param>
internal sealed partial class LooseWords(Setting[] settings, Setting point, string folder)
{
    public (string? Study, Given? Formula) Sort(string[] words, bool hasProgram)
    {
        string[] studies = Array.FindAll(words, IsStudy), formulas = Array.FindAll(words, word => !IsStudy(word));
        return studies.Length <= 1 && formulas.Length <= 1
            ? (studies.FirstOrDefault(), formulas is [var formula] ? ReadFormula(formula, hasProgram) : null)
            : throw new InputException($"Expected one formula or study, but found {Wording.List(words.Select(Wording.Quote))}. "
                + PlaceFor(formulas.Skip(1).FirstOrDefault("")));
    }

    /// <summary>
    /// A formula that follows NAME=VALUE words is parsed as one of them. It is not one, nor the end of one, so it can be taken back.
    /// </summary>
    public string[] Reclaim(Settings given, bool takesEquation)
    {
        foreach (var setting in settings.Where(setting => setting.Kind == SettingKind.PerVariable))
        {
            if (given[setting] is { Words: [.., var before, var last] } list && !before.EndsWith('=')
                && (!last.Contains('=') || (takesEquation && !Pairs().IsMatch(last))) && !Numbers.TryRead(last, out _)
                && !(setting == ValueOptions.Integer && IsStarted(last)))
            {
                given.Set(setting, list with { Words = [.. list.Words.SkipLast(1)] });
                return [last];
            }
        }

        // A name, a prior or a point to predict at has no arithmetic either.
        foreach (var setting in settings.Where(setting => setting.TakesSeveral))
        {
            if (given[setting] is { Words: [_, .., var last] } list
                && (IsStudy(last) || last.Replace("+/-", "").AsSpan().ContainsAny("*/^(")))
            {
                given.Set(setting, list with { Words = [.. list.Words.SkipLast(1)] });
                return [last];
            }
        }

        return [];

        bool IsStarted(string name) => given[Catalogue.Start]?.Words.Any(word => word.StartsWith($"{name}=", StringComparison.Ordinal)) == true;
    }

    private static bool IsStudy(string word) => word.EndsWith(".toml", StringComparison.OrdinalIgnoreCase);

    [GeneratedRegex(@"^[\w./\\:-]+\s[^{]*\{=?[\p{L}_]")]
    private static partial Regex CommandWithPlaceholder();

    /// <summary>Text that ends in a name and a number or a range, and has no arithmetic.</summary>
    [GeneratedRegex(@"^[^*/^()]*=\s*(?i:[-+\d.,:e]|inf)*$")]
    private static partial Regex Pairs();

    private Given ReadFormula(string text, bool hasProgram) =>
        text.AsSpan().ContainsAny('.', '/') && File.Exists(Path.Combine(folder, text))
            ? throw new InputException(
                $"{Wording.Quote(text)} is a file, not a formula. A study's name ends in .toml, and a program goes after --.")
        : !hasProgram && text.Contains('/') && Directory.Exists(Path.Combine(folder, text))
            ? throw new InputException($"{Wording.Quote(text)} is a folder, not a formula. Name the study in it, whose name ends in .toml.")
        : !hasProgram && CommandWithPlaceholder().IsMatch(text)
            ? throw new InputException(
                $"{Wording.Quote(text)} is a command, not a formula. Put it last, without quotes: "
                    + $"-- {Wording.Printable(Wording.Shorten(text, 200))}")
        : new([text], "The formula", folder);

    /// <summary>Says where a word belongs that has lost its option.</summary>
    private string PlaceFor(string word) => word switch
    {
        _ when Array.Find(settings, setting => word == "-" + setting.Name) is { } setting => $"Write {setting.Option}, with two dashes.",
        _ when word.AsSpan().ContainsAny("<>≤≥") && settings.Contains(Catalogue.SubjectTo) => "Put --subject-to before each limit.",
        _ when word.Split('=') is [var name, var value] && Variable.IsName(name) && Numbers.TryRead(value, out _) =>
            $"Put {point.Option} before the variables.",
        _ when settings.Contains(FitSettings.Data) && File.Exists(Path.Combine(folder, word)) => "Put --data before a table.",
        _ => "Put a formula in quotes, and a program after --.",
    };
}
