using System.CommandLine;
using Gradless.Cli.Options;
using Gradless.Cli.Reporting;
using Gradless.Cli.Text;

namespace Gradless.Cli.Commands;

internal sealed class ReportCommand : ToolCommand
{
    private readonly Argument<string> journal = new("journal") { Arity = ArgumentArity.ZeroOrOne, Description = "The journal of a run, finished or not." };
    private readonly Option<string> output = new("--output") { HelpName = "FILE", Description = "The page to write. By default the journal's name with .html." };

    public ReportCommand()
        : base("report", "Turn a journal into one self-contained HTML page.")
    {
        Arguments.Add(journal);
        Options.Add(output);
    }

    public override string Examples => "gradless report run.jsonl --output run.html";

    public override async Task<int> RunAsync(ParseResult parsed, string[]? program, string folder, Terminal terminal)
    {
        string name = parsed.GetValue(journal) ?? throw new InputException($"Name the journal. For example:\n  {Examples}");
        string source = new Given([name], "The journal", folder).AsPath();
        string shownAs = parsed.GetValue(output) ?? Path.ChangeExtension(name, ".html");
        string target = new Given([shownAs], output.Name, folder).AsPath();
        try
        {
            string page = ReportPage.Render(Journal.Read(source), Path.GetFileName(source));
            if (IsJournal(target))
            {
                throw new InputException($"{shownAs} is a journal, and the report would overwrite it. Choose another --output.");
            }

            await File.WriteAllTextAsync(target, page);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw new InputException(error is JournalException ? error.Message : $"Cannot write the report: {error.Message}");
        }

        await terminal.Output.WriteLineAsync($"Wrote {shownAs}");
        return ExitCode.Success;
    }

    /// <summary>Goes by how the file begins, which neither a link nor damage further on can disguise.</summary>
    private static bool IsJournal(string path)
    {
        if (new FileInfo(path) is not { Exists: true, Length: > 0 })
        {
            return false;
        }

        using var text = new StreamReader(path, new FileStreamOptions { Share = FileShare.ReadWrite });
        return text.Peek() == '{' && text.ReadLine()!.Contains("\"gradless-journal\"", StringComparison.Ordinal);
    }
}
