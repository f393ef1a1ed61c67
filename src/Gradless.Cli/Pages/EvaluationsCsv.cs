using Gradless.Cli.Text;

namespace Gradless.Cli.Pages;

/// <summary>Writes every evaluation of a journal as a row of CSV.</summary>
internal static class EvaluationsCsv
{
    public static void Write(TextWriter output, RecordedRun run)
    {
        var (journal, outputs) = (run.Journal, run.OutputNames);
        string[] IfConstrained(string cell) => run.IsConstrained ? [cell] : [];

        string[] header = ["evaluation", .. journal.Variables, "value", .. IfConstrained("feasible"), .. outputs];
        output.WriteLine(string.Join(',', header.Concat(["seconds", "failure"]).Select(Text)));
        foreach (var (i, trial) in run.History.Trials.Index())
        {
            string[] cells =
            [
                $"{i + 1}",
                .. trial.Point.Select(Number),
                Number(trial.Value),
                .. IfConstrained(trial.IsFeasible ? "true" : "false"),
                .. journal.Evaluations[i].Values.Take(outputs.Length).Select(Number),
                Number(trial.Duration.TotalSeconds),
                Text(trial.Failure ?? ""),
            ];
            output.WriteLine(string.Join(',', cells));
        }
    }

    private static string Number(double value) => double.IsFinite(value) ? Numbers.Exact(value) : "";

    /// <summary>A spreadsheet runs a cell that begins like a formula, even in quotes. An apostrophe before it keeps it text.</summary>
    private static string Text(string text)
    {
        text = Wording.Printable(text);
        text = text.TrimStart() is ['=' or '+' or '-' or '@' or '\uFF1D' or '\uFF0B' or '\uFF0D' or '\uFF20', ..] ? $"'{text}" : text;
        return text.AsSpan().ContainsAny(",;\t\n\"") ? $"\"{text.Replace("\"", "\"\"")}\"" : text;
    }
}
