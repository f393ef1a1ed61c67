using System.Text.RegularExpressions;
using Gradless.Cli.Programs;
using Gradless.Cli.Text;

namespace Gradless.Cli.Options;

/// <summary>Reads the settings that say how to run a program.</summary>
internal static class ProgramOptions
{
    public static ProgramSpec Read(Settings settings, Given command, IReadOnlyList<string> variables)
    {
        if (settings.IsOn(Catalogue.Stream) && Array.Find([Catalogue.Template, Catalogue.Copy, Catalogue.ResultFile], settings.Has) is { } clash)
        {
            throw settings[clash]!.Error("needs a fresh process for each evaluation, so it cannot go with --stream.");
        }

        var spec = new ProgramSpec(command.Words, command.Home, variables)
        {
            Templates = Each(settings[Catalogue.Template], (given, word) => new Template(TemplateFile(given, word, command.Home), variables)),
            Copies = Each(settings[Catalogue.Copy], (given, word) => CopiedFile(given, word, command.Home)),
            ResultFile = settings[Catalogue.ResultFile] is { } result ? NameInFolder(result, result.Text) : null,
            Pattern = settings[Catalogue.Pattern] is { } pattern ? ReadPattern(pattern) : null,
            DecimalComma = settings.IsOn(Catalogue.DecimalComma),
            Stream = settings.IsOn(Catalogue.Stream),
            Timeout = settings[Catalogue.Timeout]?.AsDuration() ?? Timeout.InfiniteTimeSpan,
            Retries = settings[Catalogue.Retries]?.AsCount(least: 0) ?? 0,
            Slurm = settings.IsOn(Catalogue.Slurm) ? Each(settings[Catalogue.SrunOption], SrunOption) : null,
            WorkFolder = settings[Catalogue.WorkFolder]?.AsPath() ?? Path.Combine(command.Home, "gradless-work"),
        };
        CheckFolderContents(spec);
        return spec;
    }

    private static T[] Each<T>(Given? list, Func<Given, string, T> read) => list is null ? [] : [.. list.Words.Select(word => read(list, word))];

    private static InputFile TemplateFile(Given given, string word, string home) => !File.Exists(given.ReadPath(word)) && word.Split('=', 2) is [var source, var name]
        ? new(given.ReadPath(source), NameInFolder(given, name))
        : InputFile.At(given.ReadPath(word), home);

    private static InputFile CopiedFile(Given given, string word, string home) => Path.Exists(given.ReadPath(word))
        ? InputFile.At(given.ReadPath(word), home)
        : throw given.Error($"names {Wording.Quote(word)}, which does not exist.");

    private static string NameInFolder(Given given, string name) => InputFile.StaysInside(name)
        ? name
        : throw given.Error($"has {Wording.Quote(name)}, but it needs a relative path, inside the fresh folder in which each evaluation runs.");

    private static string SrunOption(Given given, string word) => word.StartsWith('-')
        ? word
        : throw given.Error($"has {Wording.Quote(word)}, but each must be one option with its value, such as --mem=4G.");

    private static Regex ReadPattern(Given given)
    {
        try
        {
            var pattern = new Regex(given.Text, RegexOptions.CultureInvariant, TimeSpan.FromSeconds(10));
            return pattern.GetGroupNumbers().Contains(1) ? pattern : throw given.Error(@"needs brackets around the number, as in 'cost = (\S+)'.");
        }
        catch (RegexParseException error)
        {
            throw given.Error($"is not a regular expression. {error.Message}");
        }
    }

    private static void CheckFolderContents(ProgramSpec spec)
    {
        var names = spec.Inputs.Select(input => input.Name).Append(spec.ResultFile).OfType<string>();
        if (names.GroupBy(name => Path.GetFullPath(name, spec.Home)).FirstOrDefault(same => same.Count() > 1) is { } twice)
        {
            throw new InputException($"{Wording.Quote(twice.First())} is named twice among the templates, the copies and the result file.");
        }

        if (spec.Copies.FirstOrDefault(copy => copy.Holds(spec.WorkFolder)) is { } outer)
        {
            throw new InputException($"Cannot copy {outer.Source} for each evaluation, since the evaluations' folders are inside it. Set --work-folder.");
        }
    }
}
