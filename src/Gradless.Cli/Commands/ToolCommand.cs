using System.CommandLine;
using Gradless.Cli.Reporting;

namespace Gradless.Cli.Commands;

/// <summary>A subcommand of <c>gradless</c>.</summary>
internal abstract class ToolCommand(string name, string description) : Command(name, description)
{
    /// <summary>Command lines for the help, one a line.</summary>
    public abstract string Examples { get; }

    /// <param name="parsed">The arguments before <c>--</c>.</param>
    /// <param name="program">Those after it, or null if there is none.</param>
    /// <param name="folder">The folder that relative paths start from.</param>
    /// <param name="terminal">Where to write.</param>
    /// <returns>The exit code.</returns>
    public abstract Task<int> RunAsync(ParseResult parsed, string[]? program, string folder, Terminal terminal);
}
