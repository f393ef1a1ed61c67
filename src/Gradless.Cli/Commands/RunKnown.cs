using Gradless.Cli.Exploring;
using Gradless.Cli.Formulas;
using Gradless.Cli.Options;
using Gradless.Cli.Pages;
using Gradless.Cli.Problems;
using Gradless.Cli.Text;

namespace Gradless.Cli.Commands;

/// <summary>The results of --known, as a run's own evaluations would have given them.</summary>
internal sealed class RunKnown
{
    /// <summary>
    /// A formula may differ from a table's value by this share of that value and of the values' range, since tables are rounded.
    /// </summary>
    private const double Agreement = 0.01;

    private readonly Run run;
    private readonly Given given;
    private readonly KnownResults results;
    private readonly Formula[] formulas;

    /// <summary>Reads the file, and checks what can be checked before the program has run.</summary>
    public RunKnown(Run run, Given given, Formula[] formulas)
    {
        (this.run, this.given, this.formulas) = (run, given, formulas);
        if (run.Request.Settings[Catalogue.Journal]?.AsPath() == given.AsPath())
        {
            throw given.Error("names the run's own journal, whose evaluations are used anyway.");
        }

        results = KnownResults.Read(given, run.Request.Variables, run.Warn);
        if (run.Program is { } program && run.Request.Cases is null)
        {
            results.Require(
                formulas.SelectMany(formula => program.OnLayout(formula).UsedNames).Where(name => !run.Request.Columns.Has(name)));
        }
    }

    /// <summary>The point with which an exploration checks the results: the first that has them, within its bounds.</summary>
    public double[]? PointToRepeat(RunPlan outline)
    {
        string[] names = [.. formulas.SelectMany(formula => formula.UsedNames).Distinct().Where(name => results.Find(name) is not null)];
        var rows = names.Length == 0 ? null : results.Rows(new(names.Select(name => results.Find(name)!.Value)), names).Done;
        return (rows?.Where(row => row.Failure is null).Select(row => row.Point.ToArray()) ?? results.Points)
            .FirstOrDefault(point => outline.Admits(point));
    }

    /// <param name="problem">The problem.</param>
    /// <param name="givesOneValue">With no program, whether the run takes a formula's one value, and not its terms.</param>
    public RecordedEvaluation[] Evaluations(Problem problem, bool givesOneValue)
    {
        var done = run.Program is { } program ? OfProgram(program) : OfFormula(problem, givesOneValue);
        int inside = done.Count(row => row.Failure is null && run.Request.Variables.Zip(row.Point)
            .All(each => each.Second >= each.First.Lower && each.Second <= each.First.Upper
                && (each.First.Allowed?.Round(each.Second) ?? each.Second) == each.Second));
        string outside = done.Count(row => row.Failure is null) - inside is > 0 and int count
            ? $", and {count} outside the bounds or the allowed values" : "";
        (inside > 0 ? run.Terminal.Note
            : (Action<string>)run.Warn)($"{given.Text} gives {Numbers.Count(inside, "known result")}{outside}.");
        return done;
    }

    private RecordedEvaluation[] OfProgram(ProgramFunction program)
    {
        var layout = program.Outputs.Layout!;
        Operand[] used =
            [.. formulas.SelectMany(formula => program.OnLayout(formula).UsedNames).Where(layout.Places.ContainsKey)
                .Select(name => layout.Places[name])];
        string[] needed = [.. layout.Outputs.Outputs.Select(output => output.Name)
            .Where(name =>
                used.Any(place => layout.Places[name].Offset >= place.Offset && layout.Places[name].Offset < place.Offset + place.Length))];
        return results.Rows(layout.Outputs, needed).Done;
    }

    /// <summary>A formula costs nothing, so only the points are taken from the file. Its values, if it has any, must agree.</summary>
    private RecordedEvaluation[] OfFormula(Problem problem, bool givesOneValue)
    {
        NamedOutput value = new(KnownResults.ValueColumn, 1, IsList: false);
        RecordedEvaluation[] told = results.Find(value.Name) == value && !run.Request.Names.Contains(value.Name)
            ? [.. results.Rows(new([value]), [value.Name]).Done.Where(row => row.Failure is null)]
            : [];
        double range = told.Length == 0 ? 0 : told.Max(row => row.Value) - told.Min(row => row.Value);
        foreach (var row in told)
        {
            double own = problem.ValueOf(problem.ValuesAt(row.Point.AsSpan(), []));
            if (!(Math.Abs(own - row.Value) <= Agreement * (range + Math.Abs(row.Value))))
            {
                throw given.Error($"has results that disagree with the formula. At {run.Request.Variables.Brief(row.Point)} "
                    + $"the value is given as {Digits.Rounded(row.Value)}, and the formula gives {Numbers.Rounded(own, 6)}.");
            }
        }

        return [.. results.Points.Select(point => (Point: point, Values: problem.ValuesAt(point, [])))
            .Select(row => new RecordedEvaluation(row.Point, givesOneValue ? [problem.ValueOf(row.Values)] : row.Values))];
    }
}
