using Gradless.Cli.Text;

namespace Gradless.Cli.Pages;

/// <summary>Writes every evaluation of a journal as a row of CSV.</summary>
internal static class EvaluationsCsv
{
    public static void Write(TextWriter output, RecordedRun run)
    {
        var (journal, outputs) = (run.Journal, run.OutputNames);
        string[] IfConstrained(string cell) => run.IsConstrained ? [cell] : [];

        // Without the formula that a run made of named outputs, their value is not known.
        bool hasValues = journal.Goal.Ranks() || journal.Layout is null || journal.Notes.ContainsKey(StoredFormulas.NoteName);
        string[] header = ["evaluation", .. journal.Variables, "value", .. IfConstrained("feasible"), .. outputs];
        output.WriteLine(string.Join(',', header.Concat(["seconds", "failure"]).Select(Csv.Text)));
        foreach (var (i, trial) in run.History.Trials.Index())
        {
            string[] cells =
            [
                $"{i + 1}",
                .. run.Summary.Variables.Zip(trial.Point, (variable, x) => variable.NameOf(x) is { } name ? Csv.Text(name) : Csv.Number(x)),
                Csv.Number(hasValues ? trial.Value : double.NaN),
                .. IfConstrained(trial.IsFeasible ? "true" : "false"),
                .. journal.Evaluations[i].Values.Take(outputs.Length).Select(Csv.Number),
                Csv.Number(trial.Duration.TotalSeconds),
                Csv.Text(trial.Failure ?? ""),
            ];
            output.WriteLine(string.Join(',', cells));
        }
    }
}
