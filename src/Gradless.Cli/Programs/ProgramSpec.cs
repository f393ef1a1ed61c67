using Gradless.Cli.Formulas;
using Gradless.Cli.Outputs;
using Gradless.Cli.Text;

namespace Gradless.Cli.Programs;

/// <summary>How to get a function's values from an external program.</summary>
/// <param name="Command">The program and its arguments, as the user wrote them; of several steps, all their words.</param>
/// <param name="Home">The full path of the folder that the command's relative paths start from.</param>
/// <param name="Scope">The names that placeholders may use.</param>
internal sealed record ProgramSpec(IReadOnlyList<string> Command, string Home, Scope Scope)
{
    /// <summary>The commands that one run is made of, in order.</summary>
    public IReadOnlyList<IReadOnlyList<string>> Steps { get; init; } = [Command];

    /// <summary>The case that fills its placeholders, if there are cases.</summary>
    public CaseRow? Case { get; init; }

    public IReadOnlyList<Template> Templates { get; init; } = [];

    /// <summary>Files and folders that each evaluation needs beside it.</summary>
    public IReadOnlyList<InputFile> Copies { get; init; } = [];

    /// <summary>
    /// The file that holds the value and the outputs with no file of their own, relative to an evaluation's folder; or
    /// null for standard output.
    /// </summary>
    public string? ResultFile { get; init; }

    /// <summary>Its first group is the value.</summary>
    public Pattern? Pattern { get; init; }

    /// <summary>The outputs whose places the user has given.</summary>
    public IReadOnlyList<OutputRule> Declared { get; init; } = [];

    /// <summary>What the program gets on its standard input.</summary>
    public Template? Stdin { get; init; }

    /// <summary>Which folders stay; null if the user has not said, which leaves those of failures.</summary>
    public Keep? Keep { get; init; }

    public bool DecimalComma { get; init; }

    public bool Stream { get; init; }

    public TimeSpan Timeout { get; init; } = System.Threading.Timeout.InfiniteTimeSpan;

    public int Retries { get; init; }

    /// <summary>The user's options for srun, or null to run on this machine.</summary>
    public IReadOnlyList<string>? Slurm { get; init; }

    /// <summary>Where the evaluations' folders are made.</summary>
    public required string WorkFolder { get; init; }

    public IEnumerable<InputFile> Inputs => Templates.Select(template => template.File).Concat(Copies);

    /// <summary>The files that the program must write.</summary>
    public IEnumerable<string> ResultFiles => Declared.Select(rule => rule.File).Prepend(ResultFile).OfType<string>().Distinct();

    /// <summary>The steps, as one would type them in a shell.</summary>
    public string CommandLine => string.Join(" && ", Steps.Select(Wording.CommandLine));

    public bool NeedsFolders => Keep is not null || Steps.Count > 1 || ResultFiles.Any() || Inputs.Any();

    /// <summary>
    /// What decides the function's values, for a journal. It leaves out how and where the program runs,
    /// and the content of the program itself, which a user must be free to mend.
    /// </summary>
    public string Identity() => string.Join("; ", new[]
    {
        CommandLine,
        Stream ? "stream" : null,
        ResultFile is null ? null : $"result file {ResultFile}",
        Pattern is null ? null : $"pattern {Pattern}",
        DecimalComma ? "decimal comma" : null,
        Stdin is null ? null : $"standard input {Stdin.Identity()}",
    }.OfType<string>().Concat(
        Templates.Select(template => $"template {template.Identity()}")
            .Concat(
                Declared.Where(rule => rule != new OutputRule(rule.Name) { File = ResultFile }).Select(rule => $"{rule.Name} from {rule}"))
            .Concat(Scope.UsedDefinitions.Select(name => $"{name} = {Scope.Definitions[name]}"))
            .Order(StringComparer.Ordinal)));
}
