using Gradless.Cli.Formulas;
using Gradless.Cli.Programs;
using Gradless.Cli.Text;

namespace Gradless.Cli.Options;

/// <summary>Reads the settings that say how to run a program.</summary>
internal static class ProgramOptions
{
    /// <param name="settings">The settings.</param>
    /// <param name="command">The command.</param>
    /// <param name="scope">The names that placeholders may use.</param>
    /// <param name="outputs">The declared outputs.</param>
    public static ProgramSpec Read(Settings settings, Given command, Scope scope, OutputOptions outputs)
    {
        bool stream = settings.IsOn(Catalogue.Stream);
        if (stream && Array.Find([Catalogue.Template, Catalogue.Stdin, Catalogue.Copy, Catalogue.ResultFile, Catalogue.Keep], settings.Has)
            is { } clash)
        {
            throw settings[clash]!.Error("needs a fresh process for each evaluation, so it cannot go with --stream.");
        }

        if (stream && command.Steps is { Count: > 1 })
        {
            throw command.Error("has several steps, which need a fresh folder for each evaluation, so it cannot go with --stream.");
        }

        command.WithoutEscapes(command.Text);
        var templates = Each(settings[Catalogue.Template], (given, word) => new Template(TemplateFile(given, word, command.Home), scope));
        string? resultFile = settings[Catalogue.ResultFile] is { } result ? NameInFolder(result, result.Text) : null;
        var spec = new ProgramSpec(command.Words, command.Home, scope)
        {
            Steps = command.Steps ?? [command.Words],
            Templates = templates,
            Stdin = settings[Catalogue.Stdin] is { } stdin ? StandardInput(stdin, templates, scope) : null,
            Copies = Each(settings[Catalogue.Copy], (given, word) => CopiedFile(given, word, command.Home)),
            ResultFile = resultFile,
            Declared = outputs.Rules(resultFile, stream),
            Keep = settings[Catalogue.Keep]?.AsChoice(("failed", Keep.Failed), ("best", Keep.Best), ("all", Keep.All)),
            Pattern = settings[Catalogue.Pattern] is { } pattern ? OutputOptions.ReadPattern(pattern, pattern.Text) : null,
            DecimalComma = settings.IsOn(Catalogue.DecimalComma),
            Stream = stream,
            Timeout = settings[Catalogue.Timeout]?.AsDuration() ?? Timeout.InfiniteTimeSpan,
            Retries = settings[Catalogue.Retries]?.AsCount(least: 0) ?? 0,
            Slurm = settings.IsOn(Catalogue.Slurm) ? Each(settings[Catalogue.SrunOption], SrunOption) : null,
            WorkFolder = settings[Catalogue.WorkFolder]?.AsPath() ?? Path.Combine(command.Home, "gradless-work"),
        };
        CheckFolderContents(spec);
        return spec;
    }

    public static string NameInFolder(Given given, string name) => InputFile.StaysInside(given.WithoutEscapes(name))
        ? name
        : throw given.Error(
            $"has {Wording.Quote(name)}, but it needs a relative path, inside the fresh folder in which each evaluation runs.");

    private static T[] Each<T>(Given? list, Func<Given, string, T> read) =>
        list is null ? [] : [.. list.Words.Select(word => read(list, word))];

    private static InputFile TemplateFile(Given given, string word, string home) =>
        !File.Exists(given.ReadPath(word)) && word.Split('=', 2) is [var source, var name]
            ? new(given.ReadPath(source), NameInFolder(given, name))
            : InputFile.At(given.ReadPath(word), home);

    private static InputFile CopiedFile(Given given, string word, string home) => Path.Exists(given.ReadPath(word))
        ? InputFile.At(given.ReadPath(word), home)
        : throw given.Error($"names {Wording.Quote(word)}, which does not exist.");

    /// <summary>It may be one of the templates, under either of its names.</summary>
    private static Template StandardInput(Given given, Template[] templates, Scope scope) =>
        Array.Find(templates, template => template.File.Source == given.AsPath() || template.File.Name == given.Text)
        ?? new(InputFile.At(given.AsPath(), given.Home), scope, "standard input");

    private static string SrunOption(Given given, string word) => word.StartsWith('-')
        ? word
        : throw given.Error($"has {Wording.Quote(word)}, but each must be one option with its value, such as --mem=4G.");

    private static void CheckFolderContents(ProgramSpec spec)
    {
        var names = spec.Inputs.Select(input => input.Name).Concat(spec.ResultFiles.DistinctBy(name => Path.GetFullPath(name, spec.Home)));
        if (names.GroupBy(name => Path.GetFullPath(name, spec.Home)).FirstOrDefault(same => same.Count() > 1) is { } twice)
        {
            throw new InputException(
                $"{Wording.Quote(twice.First())} is named twice among the templates, the copies and the result files.");
        }

        if (spec.Copies.FirstOrDefault(copy => copy.Holds(spec.WorkFolder)) is { } outer)
        {
            throw new InputException(
                $"Cannot copy {outer.Source} for each evaluation, since the evaluations' folders are inside it. Set --work-folder.");
        }
    }
}
