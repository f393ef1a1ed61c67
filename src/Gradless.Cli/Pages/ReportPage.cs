using Gradless.Cli.Text;

namespace Gradless.Cli.Pages;

/// <summary>A run as one HTML page: first what it found, then how it got there.</summary>
internal sealed class ReportPage
{
    private const int LongestTitle = 120;
    private const int MostVariablesUnfolded = 40;
    private const int MostMinima = 50;
    private const int MostVariablesOfAMinimum = 10;

    private readonly Html html;
    private readonly History history;
    private readonly Summary summary;

    private ReportPage(string title, History history, Summary summary) =>
        (html, this.history, this.summary) = (new(title), history, summary);

    /// <param name="title">The page's heading.</param>
    /// <param name="problem">The command or the formula, if the heading does not say it.</param>
    /// <param name="history">The evaluations.</param>
    /// <param name="summary">What they came to.</param>
    public static string Render(string title, string? problem, History history, Summary summary)
    {
        var page = new ReportPage(Wording.Shorten(title, LongestTitle), history, summary);
        page.html.Element("h1", Wording.Shorten(title, LongestTitle));
        page.WriteVerdict();
        if (summary.Front is { } front)
        {
            new FrontSections(page.html, front, summary.Variables).Write();
            page.html.Element("h2", "What was evaluated");
            page.html.Element("p", $"Evaluations: {Wording.Evaluations(history.Trials.Count, history.Failures.Count)}");
            page.html.Element("pre", Wording.Shorten(problem ?? title, 2000));
            return page.html.ToString();
        }

        if (summary.Variables.Length > 0 && history.Goal.Ranks())
        {
            page.WriteVariables();
        }

        FitSections.WriteTables(page.html, summary.Tables);
        page.WriteResult();
        page.WriteConstraints();
        page.WriteMinima();
        page.WriteRunnersUp();
        if (summary.Fit is { } fit)
        {
            FitSections.WriteData(page.html, fit);
        }

        FitSections.WriteCorrelations(page.html, summary);
        page.WriteOutputs();
        new HistorySections(page.html, history, summary).Write();
        if ((problem ?? (title.Length > LongestTitle ? title : null)) is { } whole)
        {
            page.html.Element("h2", "What was evaluated");
            page.html.Element("pre", Wording.Shorten(whole, 2000));
        }

        return page.html.ToString();
    }

    private static string Bounds(SummaryVariable variable) => (double.IsFinite(variable.Lower), double.IsFinite(variable.Upper)) switch
    {
        _ when variable.Choices is { } names => $"one of {names.Length}",
        (true, true) => variable.Lower == variable.Upper
            ? ""
            : $"{Digits.Beside(variable.Lower, variable.Upper)} to {Digits.Beside(variable.Upper, variable.Lower)}",
        (true, false) => $"at least {Digits.Rounded(variable.Lower)}",
        (false, true) => $"at most {Digits.Rounded(variable.Upper)}",
        _ => "",
    };

    private static string Remark(SummaryVariable variable) =>
        variable.BoundMark() is [_, ..] mark ? mark : variable.IsUndetermined ? "not determined by the data" : "";

    private string[] RowOf(SummaryVariable variable)
    {
        bool hasError = variable.Error > 0 && double.IsFinite(variable.Error) && double.IsFinite(variable.Result);
        string End(double end) => double.IsNaN(end) ? "unknown"
            : PlusMinus.Round(end, variable.Result, hasError ? variable.Error : Math.Abs(end - variable.Result));

        return
        [
            Units.Label(variable.Name, summary.Units.Of(variable.Name)),
            variable.NameOf(variable.Start) ?? Digits.Beside(variable.Start, variable.Result),
            hasError ? PlusMinus.Format(variable.Result, variable.Error)
                : variable.NameOf(variable.Result) ?? Digits.Beside(variable.Result, variable.Start),
            variable.Interval is [var low, var high] && !(double.IsNaN(low) && double.IsNaN(high)) ? $"{End(low)} to {End(high)}" : "",
            Bounds(variable),
            Remark(variable),
        ];
    }

    private void WriteVerdict()
    {
        var (style, heading) = summary.Status switch
        {
            null when summary.Message is null && history.Goal.Ranks() => ("doubtful", "Not finished"),
            null => ((string?)null, (string?)null),
            "noise-limited" => ("doubtful", "As near as the noise allows"),
            "converged" => ("good", "Converged"),
            "estimated" => (summary.Warnings.Length == 0 ? "good" : "doubtful", "Derivatives estimated"),
            "target-reached" => ("good", "Target reached"),
            "infeasible" => ("bad", "No point meets the constraints"),
            "unbounded" or "no-finite-value" => ("bad", "No result"),
            "faulted" => ("bad", "Stopped by an error"),
            _ => ("doubtful", "Not converged"),
        };
        string message = !history.Goal.Ranks() && summary.Tables.Length == 0 && summary.Front is null
            ? $"These evaluations were made to {(history.Goal == Goal.Explore ? "explore the function" : "estimate derivatives")}. "
                + "Run the same command again to see the result."
            : summary.Message ?? "The run has not ended: it is still going, or it was killed. This is its best point so far.";
        html.Within("div", $"verdict {style}", () =>
        {
            if (heading is not null)
            {
                html.Element("strong", heading);
            }

            html.Element("p", message.Split(": ", 2) is [var first, [var initial, .. var rest]] && first == heading
                ? char.ToUpperInvariant(initial) + rest
                : message);
        });
        foreach (string warning in summary.Warnings)
        {
            html.Within("div", "verdict doubtful", () => html.Element("p", warning));
        }
    }

    private void WriteVariables()
    {
        bool hasErrors = summary.Variables.Any(variable => double.IsFinite(variable.Error));
        void WriteTable() => html.Table(
            ["Variable", "Start", hasErrors ? "Result ± standard error" : "Result", "95% interval", "Bounds", ""],
            [.. summary.Variables.Select(RowOf)]);

        if (summary.Variables.Length > MostVariablesUnfolded)
        {
            html.Details($"The {summary.Variables.Length} variables", WriteTable);
        }
        else
        {
            WriteTable();
        }
    }

    private void WriteResult()
    {
        bool hasResult = double.IsFinite(summary.Value);

        // The first evaluation to finish need not be the start.
        var starts = summary.Variables.Select(variable => variable.Start);
        var (atStart, missed) = history.Trials.Where(trial => trial.Point.SequenceEqual(starts))
            .Select(trial => (trial.Value, trial.IsFeasible ? "" : ", which misses a constraint")).FirstOrDefault((double.NaN, ""));
        string from = double.IsFinite(atStart) && history.OwnValueName is null && history.Goal.Ranks()
            ? $", from {Digits.Beside(atStart, summary.Value)} at the start{missed}"
            : "";
        string unit = summary.Units.Of(Units.Objective);
        var time = TimeSpan.FromSeconds(Math.Min(1e11, history.Trials.Sum(trial => trial.Duration.TotalSeconds)));
        string[][] facts =
        [
            [summary.ValueName, hasResult ? Units.Amount(Digits.Beside(summary.Value, atStart), unit) + from : ""],
            .. summary.Fit?.Facts.Select(fact => new[] { fact.Key, fact.Value ?? "" }) ?? [],
            ["Evaluations", Wording.Evaluations(history.Trials.Count, history.Failures.Count)],
            ["Runs of the program", $"{summary.Runs}"],
            ["Time in evaluations", time.TotalSeconds >= 0.1 ? Durations.Format(time) : ""],
        ];
        html.Table(null, [.. facts.Where(fact => fact[1].Length > 0)]);
        if (hasResult && history.Goal.Ranks())
        {
            html.Details("The result in full digits", () =>
                html.Element(
                    "pre", string.Join(' ', summary.Variables.Select(variable => $"{variable.Name}={Numbers.Exact(variable.Result)}"))));
        }
    }

    private void WriteConstraints()
    {
        if (summary.Constraints.Length == 0)
        {
            return;
        }

        html.Element("h2", "Constraints");
        html.Table(
            ["Constraint", "At the result", "State", "Multiplier", "Case"],
            [
                .. summary.Constraints.Select(constraint => new[]
                {
                    constraint.Text,
                    Units.Amount(Digits.Rounded(constraint.Value), summary.Units.Of(constraint.Quantity ?? "")),
                    !constraint.Satisfied ? "not met" : constraint.Active ? "binds" : "has room",
                    constraint is { Satisfied: true, Active: true } ? Digits.Rounded(constraint.Multiplier, 3) : "",
                    constraint.Case ?? "",
                }),
            ],
            (row, column) =>
                column != 2 ? null : !summary.Constraints[row].Satisfied ? "bad" : summary.Constraints[row].Active ? "marked" : null);
        if (summary.Constraints.Any(each => each is { Satisfied: true, Active: true } && double.IsFinite(each.Multiplier)))
        {
            html.Note("One that binds holds the result back. Its multiplier is the change in the best value if its limit rises by 1.");
        }

        ListSections.Write(html, summary.LimitedLists, "Each element of a list, against its limit in red. One that misses it is orange.");
    }

    private void WriteOutputs()
    {
        if (summary.Outputs.Length > 0)
        {
            html.Element("h2", "Outputs at the result");
            html.Table(null, [.. summary.Outputs.Select(output => new[]
            {
                Units.Label(output.Name, summary.Units.Of(output.Name)),
                output.Count == 1
                    ? Digits.Rounded(output.Least)
                    : $"{output.Count} numbers, from {Digits.Rounded(output.Least)} to {Digits.Rounded(output.Greatest)}",
            })]);
            ListSections.Write(html, summary.Lists, "The lists that no constraint limits.");
        }
    }

    private IEnumerable<string> CellsOf(double[] point) =>
        summary.Variables.Zip(point, (variable, value) => variable.NameOf(value) ?? Digits.Rounded(value));

    private void WriteRunnersUp()
    {
        if (summary.RunnersUp.Length == 0)
        {
            return;
        }

        html.Element("h2", "Runners-up");
        html.Note(
            "The next best discrete values that were evaluated and met the constraints. Continuous variables may not be at their best.");
        html.Table(
            [summary.ValueName, "Where it differs from the result"],
            [.. summary.RunnersUp.Select(each => (string[])[Digits.Rounded(each.Value), summary.Differences(each.Point)])]);
    }

    private void WriteMinima()
    {
        if (summary.Minima.Length == 0)
        {
            return;
        }

        html.Element("h2", history.Goal == Goal.Maximize ? "Maxima" : "Minima");
        var names = summary.Variables.Take(MostVariablesOfAMinimum).Select(variable => variable.Name);
        string listed = summary.Minima.Length > MostMinima ? $", and these are the best {MostMinima}" : "";
        html.Note($"The search found {summary.Minima.Length}{listed}. A better one may lie where no descent went.");
        html.Table(
            ["", summary.ValueName, "Descents that led there", .. names],
            [
                .. summary.Minima.Take(MostMinima).Select((minimum, i) => (string[])
                [
                    $"{i + 1}", Digits.Rounded(minimum.Value), $"{minimum.Found}",
                    .. CellsOf(minimum.Point).Take(MostVariablesOfAMinimum),
                ]),
            ]);
    }
}
