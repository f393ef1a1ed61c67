using System.Text.RegularExpressions;
using Gradless.Cli.Text;

namespace Gradless.Cli.Programs;

/// <summary>How to get a function's values from an external program.</summary>
/// <param name="Command">The program and its arguments, as the user wrote them.</param>
/// <param name="Home">The full path of the folder that the command's relative paths start from.</param>
/// <param name="Variables">The variables' names.</param>
internal sealed record ProgramSpec(IReadOnlyList<string> Command, string Home, IReadOnlyList<string> Variables)
{
    public IReadOnlyList<Template> Templates { get; init; } = [];

    /// <summary>Files and folders that each evaluation needs beside it.</summary>
    public IReadOnlyList<InputFile> Copies { get; init; } = [];

    /// <summary>The file that holds the value, relative to an evaluation's folder; or null for standard output.</summary>
    public string? ResultFile { get; init; }

    /// <summary>Its first group is the value.</summary>
    public Regex? Pattern { get; init; }

    public bool DecimalComma { get; init; }

    public bool Stream { get; init; }

    public TimeSpan Timeout { get; init; } = System.Threading.Timeout.InfiniteTimeSpan;

    public int Retries { get; init; }

    /// <summary>The user's options for srun, or null to run on this machine.</summary>
    public IReadOnlyList<string>? Slurm { get; init; }

    /// <summary>Where the evaluations' folders are made.</summary>
    public required string WorkFolder { get; init; }

    public IEnumerable<InputFile> Inputs => Templates.Select(template => template.File).Concat(Copies);

    public bool NeedsFolders => ResultFile is not null || Inputs.Any();

    /// <summary>
    /// What decides the function's values, for a journal. It leaves out how and where the program runs,
    /// and the content of the program itself, which a user must be free to mend.
    /// </summary>
    public string Identity() => string.Join("; ", new[]
    {
        Wording.CommandLine(Command),
        Stream ? "stream" : null,
        ResultFile is null ? null : $"result file {ResultFile}",
        Pattern is null ? null : $"pattern {Pattern}",
        DecimalComma ? "decimal comma" : null,
    }.OfType<string>().Concat(Templates.Select(template => $"template {template.Identity()}").Order(StringComparer.Ordinal)));
}
