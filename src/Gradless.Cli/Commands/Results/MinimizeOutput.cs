using System.Text.Json;
using Gradless.Cli.Options;
using Gradless.Cli.Pages;
using Gradless.Cli.Problems;
using Gradless.Cli.Reporting;
using Gradless.Cli.Text;

namespace Gradless.Cli.Commands.Results;

/// <summary>
/// The result of a search, for people or for programs. A command that has more to tell overrides the parts that it changes.
/// </summary>
internal class MinimizeOutput(MinimizeResult result, Run run)
{
    private const int MostMinimaShown = 20, MostCasesShown = 24, ShortDigits = 7;

    public MinimizeResult Result => result;

    /// <summary>The paper's method also shows the figures of the paper's tables.</summary>
    public Method Method { get; init; }

    /// <summary>What every rendering shows. It takes the warnings that have been given when it is first read.</summary>
    public virtual Summary Summary => field ??= Summary.Of(result.Variables, HasPoint ? result.Point : null, result.End) with
    {
        Message = result.Status == MinimizeStatus.Faulted ? result.Exception?.Message ?? result.Message : result.Message,
        ValueName = Scoring.NameOf(result.Roles.Aggregate),
        Runs = run.Request.Cases is null ? null : run.Program?.Runs,
        Warnings = [.. run.Warnings],
        Outputs = HasPoint ? [.. Outputs.SelectMany(ByCase)] : [],
        Constraints = run.Problem?.StatesAt(result, run.RawOrUnknown(result.RawOutputs))
            ?? [.. run.Request.Constraints.Select(constraint => new ConstraintState(constraint.Text, double.NaN, Satisfied: false))],
        Minima = [.. result.Minima.Select(minimum => new SummaryMinimum([.. minimum.Point], minimum.Value, minimum.Found))],
        RunnersUp = [.. result.RunnersUp.Select(each => new SummaryRunnerUp([.. each.Point], each.Value))],
    };

    /// <summary>The point whose folder is named.</summary>
    public virtual IReadOnlyList<double> KeptPoint => result.Point;

    public bool HasPoint => double.IsFinite(result.Value);

    /// <summary>The outputs in full, of which the summary keeps only the ranges.</summary>
    public NamedValues[] Outputs => field ??= run.OutputsAt([.. result.Point], result.RawOutputs);

    protected string[] Names => run.Request.Names;

    /// <summary>Whether the page lists an output case by case, since it has one number in each of a few.</summary>
    public bool IsByCase(NamedValues output) => run.Request.Cases is { Rows.Length: <= MostCasesShown } cases
        && output.Values.Length == cases.Rows.Length && cases.PartsOf(output.Name, run.Program?.Outputs.Layout?.Places) is not null;

    public virtual void WriteText(TextWriter output)
    {
        bool isFaulted = result.Status == MinimizeStatus.Faulted;
        output.WriteLine(isFaulted ? "The run stopped on an error. This is its best point." : Summary.Message);
        if (!result.Feasible)
        {
            output.WriteLine("This is the point that misses the limits least.");
        }

        output.WriteLine();
        WriteVariables(output);
        output.WriteLine();
        TextTable.WriteSection(output, ["Output", "Value"], Outputs.Select(each => new[] { each.Name, $"{each}" }));
        TextTable.WriteSection(
            output, ["Limit", "Value", "State", "Multiplier", run.Request.Cases is null ? "" : "Case"], Summary.Constraints.Select(Row));
        TextTable.WriteSection(output, ["Optimum", "Value", "Descents", .. Names], Summary.Minima.Take(MostMinimaShown).Select(Row));
        if (Summary.Minima.Length > MostMinimaShown)
        {
            output.WriteLine($"These are the best {MostMinimaShown} of {Summary.Minima.Length}. With --json, all are listed.");
            output.WriteLine();
        }

        TextTable.WriteSection(output, ["Runner-up", "Value", "Where it differs"], Summary.RunnersUp.Select(Row));
        TextTable.Write(output, [.. Facts(), .. Summary.Runs is { } runs ? [["Runs", $"{runs}"]] : Array.Empty<string[]>()]);
    }

    /// <param name="output">Where to write.</param>
    /// <param name="folder">The folder that is kept of the point, if there is one.</param>
    public virtual void WriteJson(TextWriter output, string? folder) => JsonResult.Write(output, json =>
    {
        json.WriteString("status", Summary.Status);
        json.WriteBoolean("converged", result.Converged);
        json.WriteString("message", Summary.Message);
        json.WriteString("cause", Summary.Cause);
        json.WritePoint("point", result.Variables, result.Point);
        json.WriteFinite("value", result.Value);
        json.WriteNumber("evaluations", result.Evaluations);
        json.WriteNumber("failedEvaluations", result.FailedEvaluations);
        json.WriteNumber("runs", run.Program?.Runs ?? 0);
        json.WriteNumber("iterations", result.Iterations);
        json.WriteByName("gradient", Names, result.Gradient);
        json.WriteByName("hessianDiagonal", Names, result.HessianDiagonal);
        json.WriteFinite("noise", result.Noise);
        if (Method == Method.FrameConjugateGradient)
        {
            json.WriteNumber("quasiMinimalFrames", result.QuasiMinimalFrames);
            json.WriteFinite("gradientNorm", result.GradientNorm);
            json.WriteFinite("radius", result.Radius);
        }

        json.WriteOutputs(Outputs);
        json.WriteBoolean("feasible", result.Feasible);
        json.WriteConstraints(Summary.Constraints);
        if (run.Request.Settings.IsOn(Catalogue.Global))
        {
            json.WriteObjects("minima", Summary.Minima, minimum =>
            {
                json.WritePoint("point", result.Variables, minimum.Point);
                json.WriteFinite("value", minimum.Value);
                json.WriteNumber("found", minimum.Found);
            });
        }

        if (result.Variables.Any(variable => variable.Allowed is not null))
        {
            json.WriteObjects("runnersUp", Summary.RunnersUp, each =>
            {
                json.WritePoint("point", result.Variables, each.Point);
                json.WriteFinite("value", each.Value);
            });
        }

        WriteMoreFields(json);
        if (folder is not null)
        {
            json.WriteString("folder", folder);
        }

        json.WriteTexts("warnings", Summary.Warnings);
    });

    /// <summary>Words for a variable that is on a bound, or nothing.</summary>
    protected string BoundMark(int i) => Summary.Variables[i].BoundMark();

    protected virtual void WriteVariables(TextWriter output)
    {
        int width = Names.Max(name => name.Length);
        for (int i = 0; i < Names.Length; i++)
        {
            output.WriteLine($"{Names[i].PadRight(width)} = {Describe(i)}{(BoundMark(i) is [_, ..] mark ? $"  ({mark})" : "")}");
        }
    }

    protected virtual string Describe(int variable) => Wording.Printable(result.Variables[variable].Show(result.Point[variable]));

    protected virtual IEnumerable<string[]> Facts()
    {
        yield return ["Value", Numbers.Exact(result.Value)];
        yield return ["Evaluations", Wording.Evaluations(result.Evaluations, result.FailedEvaluations)];
        yield return ["Iterations", $"{result.Iterations}"];
        if (Method == Method.FrameConjugateGradient)
        {
            yield return ["Quasi-minimal", $"{result.QuasiMinimalFrames}"];
            yield return ["Gradient norm", double.IsNaN(result.GradientNorm) ? "unknown" : Numbers.Rounded(result.GradientNorm, 3)];
            yield return ["Radius", Numbers.Rounded(result.Radius, 3)];
        }
    }

    protected virtual void WriteMoreFields(Utf8JsonWriter json)
    {
    }

    private IEnumerable<SummaryOutput> ByCase(NamedValues output) => IsByCase(output)
        ? output.Values.Select((value, i) => SummaryOutput.Of(run.Request.Cases!.Member(output.Name, i), [value]))
        : [SummaryOutput.Of(output.Name, output.Values)];

    private static string[] Row(ConstraintState state) =>
    [
        Wording.Printable(state.Text.ReplaceLineEndings(" ")),
        Numbers.Rounded(state.Value, ShortDigits),
        !state.Satisfied ? "violated"
            : state.Tolerance > 0 ? $"met within {Numbers.Rounded(state.Tolerance, 2)}" : state.Active ? "binds" : "met",
        state is { Satisfied: true, Active: true } && double.IsFinite(state.Multiplier) ? Numbers.Rounded(state.Multiplier, 3) : "",
        Wording.Printable(state.Case ?? ""),
    ];

    private string[] Row(SummaryMinimum minimum, int index) =>
    [
        $"{index + 1}", Numbers.Rounded(minimum.Value, ShortDigits), $"{minimum.Found}",
        .. Summary.Variables.Zip(minimum.Point, (variable, x) => Wording.Printable(variable.NameOf(x) ?? Numbers.Rounded(x, ShortDigits))),
    ];

    private string[] Row(SummaryRunnerUp runnerUp, int index) =>
    [
        $"{index + 1}", Numbers.Rounded(runnerUp.Value, ShortDigits),
            Wording.Printable(Wording.Shorten(Summary.Differences(runnerUp.Point), 200)),
    ];
}
