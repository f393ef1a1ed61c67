using System.Text.Json;
using Gradless.Cli.Commands.Results;
using Gradless.Cli.Options;
using Gradless.Cli.Pages;
using Gradless.Cli.Problems;
using Gradless.Cli.Reporting;
using Gradless.Cli.Text;

namespace Gradless.Cli.Commands.Tradeoffs;

/// <summary>A front, for people or for programs. With no feasible point, it is told as a minimisation would be.</summary>
internal sealed class FrontOutput(FrontResult result, Sought[] objectives, Run run) : MinimizeOutput(result.Run, run)
{
    /// <summary>A constraint binds within this share of its size, since the points of a front keep a little inside.</summary>
    private const double Nearness = 0.005;

    private const int MostVariablesShown = 8;

    private readonly Run run = run;

    public override Summary Summary => field ??= base.Summary with { Front = Describe() };

    public override IReadOnlyList<double> KeptPoint => (result.Knee ?? result.Front.FirstOrDefault())?.Point ?? base.KeptPoint;

    private SummaryFront Front => Summary.Front!;

    public override void WriteText(TextWriter output)
    {
        if (result.Front.IsEmpty)
        {
            base.WriteText(output);
            return;
        }

        output.WriteLine(result.Status == MinimizeStatus.Faulted ? "The run stopped on an error. This is its front." : Summary.Message);
        output.WriteLine();
        string[][] table = Front.Table(Summary.Variables, MostVariablesShown);
        TextTable.WriteSection(output, table[0], table[1..]);
        foreach (string line in Front.Advice(Summary.Variables))
        {
            output.WriteLine(line);
        }

        output.WriteLine();
        bool isWhole = table.Length > result.Front.Length && Names.Length <= MostVariablesShown;
        TextTable.Write(
            output, [["Points", $"{result.Front.Length}{(isWhole ? "" : ", which --export and --json give in full")}"], .. Facts()]);
    }

    public override void WriteJson(TextWriter output, string? folder) => JsonResult.Write(output, json =>
    {
        json.WriteString("status", Summary.Status);
        json.WriteBoolean("converged", result.Converged);
        json.WriteString("message", Summary.Message);
        json.WriteString("cause", Summary.Cause);
        json.WriteObjects("objectives", objectives, objective =>
        {
            json.WriteString("text", objective.Text);
            json.WriteBoolean("maximize", objective.IsMaximized);
        });
        json.WriteObjects("front", result.Front.Index(), each => WritePoint(json, each.Index, each.Item));
        json.WriteFinite("knee", Front.Knee);
        json.WriteFinite("remaining", result.Remaining);
        json.WriteBoolean("feasible", !result.Front.IsEmpty);
        json.WriteNumber("evaluations", result.Evaluations);
        json.WriteNumber("failedEvaluations", result.FailedEvaluations);
        json.WriteNumber("runs", run.Program?.Runs ?? 0);
        json.WriteTexts("warnings", Summary.Warnings);
    });

    /// <summary>The variables, the objectives, and then the outputs that are not among those.</summary>
    public void WriteCsv(TextWriter output)
    {
        foreach (var (row, point) in result.Front.Index())
        {
            (string Name, string Cell)[] cells =
            [
                .. run.Request.Variables
                    .Zip(point.Point, (variable, x) => (variable.Name, variable.NameOf(x) is { } name ? Csv.Text(name) : Csv.Number(x)))
                    .Concat(objectives.Zip(point.Values, (objective, value) => (objective.Text, Csv.Number(value))))
                    .Concat(OutputsAt(point).SelectMany(each =>
                        each.Values.Select((value, i) => (each.IsList ? $"{each.Name}[{i + 1}]" : each.Name, Csv.Number(value)))))
                    .DistinctBy(cell => cell.Item1),
            ];
            output.Write(row == 0 ? string.Join(',', cells.Select(each => Csv.Text(each.Name))) + "\n" : "");
            output.Write(string.Join(',', cells.Select(each => each.Cell)) + "\n");
        }
    }

    protected override IEnumerable<string[]> Facts() =>
    [
        ["Evaluations", Wording.Evaluations(result.Evaluations, result.FailedEvaluations)],
        .. Summary.Runs is { } runs && !result.Front.IsEmpty ? [["Runs", $"{runs}"]] : Array.Empty<string[]>(),
    ];

    private NamedValues[] OutputsAt(FrontPoint point) => run.OutputsAt([.. point.Point], point.RawOutputs);

    private void WritePoint(Utf8JsonWriter json, int index, FrontPoint point)
    {
        json.WritePoint("point", run.Request.Variables, point.Point);
        json.WriteList("values", point.Values);
        json.WriteOutputs(OutputsAt(point));
        json.WriteTexts("binding", Front.Constraints.Where(each => each.Binds[index]).Select(each => each.Text));
    }

    private SummaryFront Describe()
    {
        var states = result.Front.Select(point => run.Problem!.StatesAt([.. point.Point], run.RawOrUnknown(point.RawOutputs))).ToArray();
        return new(
            [.. objectives.Select((each, k) =>
                new SummaryObjective(each.Text, each.IsMaximized, [.. result.Front.Select(p => p.Values[k])]))],
            [.. result.Front.Select(point => point.Point.ToArray())],
            [.. run.Request.Constraints.Select((constraint, j) => Along(constraint, [.. states.Select(each => each[j].Value)]))])
        {
            Knee = result.Knee is null ? null : result.Front.IndexOf(result.Knee),
        };
    }

    /// <summary>A limit of 0 has no size, so the room at the start counts as one too.</summary>
    private SummaryConstraint Along(Constraint constraint, double[] values)
    {
        if (values.Length == 0)
        {
            return new(constraint.Text, [], []);
        }

        var parts = constraint.Parts(formula => run.Bind(formula).IsList)
            .Select(part => (Bound: run.Bind(part.Branch.Formula), part.Limit)).ToArray();
        double Room(double[] point, double[]? raw) => parts.Min(part =>
            part.Bound.ToArray(point, run.RawOrUnknown(raw)).Min(value => Math.Min(value - part.Limit.Lower, part.Limit.Upper - value)));

        double[] rooms = [.. result.Front.Select(point => Room([.. point.Point], point.RawOutputs))];
        var nearest = values[Array.IndexOf(rooms, rooms.Min())];
        double atStart = Room(run.Request.Start, run.RawAtStart) is var room && double.IsFinite(room) ? Math.Abs(room) : 0;
        double size = (constraint.Lower ?? constraint.Upper)!.Constant == 0 ? Math.Max(rooms.Max(), atStart) : Math.Abs(nearest);
        return new(constraint.Text, values, [.. rooms.Select(each => !constraint.IsEquality && each <= Nearness * size)]);
    }
}
