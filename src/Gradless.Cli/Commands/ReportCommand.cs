using System.CommandLine;
using Gradless.Cli.Options;
using Gradless.Cli.Pages;
using Gradless.Cli.Reporting;
using Gradless.Cli.Text;

namespace Gradless.Cli.Commands;

internal sealed class ReportCommand : ToolCommand
{
    private readonly Argument<string> journal = new("journal")
    {
        Arity = ArgumentArity.ZeroOrOne,
        Description = "The journal of a run, finished or not.",
    };

    private readonly Option<string> output = new("--output")
    {
        HelpName = "FILE",
        Description = "The file to write. By default a page gets the journal's name with .html, and CSV is printed.",
    };

    private readonly Option<string> csv = new("--csv")
    {
        Arity = ArgumentArity.ZeroOrOne,
        HelpName = "FILE",
        Description = "List every evaluation as CSV, in place of the page. The file may be left out.",
    };

    public ReportCommand()
        : base("report", "Turn a journal into one self-contained HTML page, or into CSV.")
    {
        Arguments.Add(journal);
        Options.Add(output);
        Options.Add(csv);
    }

    public override string Examples => """
        gradless report run.jsonl --output run.html
        gradless report run.jsonl --csv > evaluations.csv
        """;

    public override Task<int> RunAsync(ParseResult parsed, string[]? program, string folder, Terminal terminal)
    {
        // In "--csv run.jsonl", the file is the journal.
        var (name, csvName) = parsed.GetValue(journal) is { } given ? (given, parsed.GetValue(csv)) : (parsed.GetValue(csv), null);
        if (name is null)
        {
            throw new InputException($"Name the journal. For example:\n  {Examples.Split('\n')[0]}");
        }

        string source = new Given([name], "The journal", folder).AsPath();
        var run = Read(source);
        void WriteCsv(TextWriter text) => EvaluationsCsv.Write(text, run);
        void WritePage(TextWriter text) =>
            text.Write(ReportPage.Render(run.Title ?? Path.GetFileName(source), run.Journal.Problem, run.History, run.Summary));
        void Save(string file, Option option, Action<TextWriter> write)
        {
            new ReportFile(new([file], option.Name, folder)).Write(write);
            terminal.Output.WriteLine($"Wrote {file}");
        }

        switch (parsed.GetResult(csv) is not null, csvName, parsed.GetValue(output))
        {
            case (false, _, var page):
                Save(page ?? Path.ChangeExtension(name, ".html"), output, WritePage);
                break;
            case (true, null, null):
                WriteCsv(terminal.Output);
                break;
            case (true, null, var file):
                Save(file, output, WriteCsv);
                break;
            case (true, var file, var page):
                Save(file, csv, WriteCsv);
                if (page is not null)
                {
                    Save(page, output, WritePage);
                }

                break;
        }

        return Task.FromResult(ExitCode.Success);
    }

    private static RecordedRun Read(string path)
    {
        try
        {
            return new(Journal.Read(path));
        }
        catch (JournalException error)
        {
            throw new InputException(error.Message);
        }
    }
}
