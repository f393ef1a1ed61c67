using Gradless.Cli.Formulas;
using Gradless.Cli.Pages;
using Gradless.Cli.Tables;
using Gradless.Cli.Text;

namespace Gradless.Cli.Fits;

/// <summary>Chooses what a report draws of a fit, and against what.</summary>
/// <param name="scope">What the names stand for.</param>
/// <param name="data">The table, if there is one.</param>
/// <param name="point">The fitted variables.</param>
/// <param name="evaluate">Gives a formula's numbers at that point.</param>
internal sealed class FitPicture(Scope scope, FitData? data, double[] point, Func<Formula, double[]> evaluate)
{
    private const int MostRows = 2000, WorstRows = 50, CurvePoints = 600;

    public SummaryFit Of(Equation equation)
    {
        bool IsMeasured(Formula? side) => side is not null && side.Constant is null && Equation.IsData(side, scope);

        var (measured, model) = IsMeasured(equation.Left) && equation.Right is not null ? (equation.Left, equation.Right)
            : IsMeasured(equation.Right) ? (equation.Right, equation.Left)
            : (null, equation.Difference);
        double[] residuals = evaluate(equation.Residual);
        double sign = measured is not null && measured == equation.Right ? -1 : 1;
        bool hasRows = residuals.Length == data?.Rows.Length;
        var across = hasRows ? Abscissa(model, equation) : null;
        double[] x = across is not null
            ? data!.Values(across)
            : [.. Enumerable.Range(0, residuals.Length).Select(i => (double)(hasRows ? data!.Table.NumberOf(data.Rows[i]) : i + 1))];
        int[] shown = [.. Sample(residuals).OrderBy(i => x[i])];
        double[] Shown(double[] all) => [.. shown.Select(i => all[Math.Min(i, all.Length - 1)])];

        string label = measured is null ? Wording.Shorten(equation.Difference.Text, 100) : "data - model";
        string xLabel = across?.Header ?? (hasRows ? "Row" : "Element");
        var fit = new SummaryFit(residuals.Length, xLabel, Shown(x), [.. Shown(residuals).Select(r => sign * r)])
        {
            ResidualLabel = equation.Sigma is null ? $"Residual: {label}" : $"Residual: {label}, in sigmas",
        };
        if (measured is not null)
        {
            fit.YLabel = measured.Code.Length == 1 ? ColumnsOf(measured)[0].Header : measured.Text.Trim();
            fit.Measured = Shown(evaluate(measured));
            fit.Sigma = equation.Sigma is null ? [] : Shown(evaluate(equation.Sigma));
            (fit.CurveX, fit.CurveY) = across is not null && IsFunctionOfOneCell(model) ? Curve(model, x) : (fit.X, Shown(evaluate(model)));
        }

        return fit;
    }

    /// <summary>All the rows; or of many, one at random from each stretch, lest a period in the data alias, and the worst.</summary>
    private static IEnumerable<int> Sample(double[] residuals)
    {
        var all = Enumerable.Range(0, residuals.Length);
        var random = new Random(Seed: 1);
        int Start(int stretch) => (int)((long)stretch * residuals.Length / MostRows);

        return residuals.Length <= MostRows ? all : Enumerable.Range(0, MostRows).Select(k => random.Next(Start(k), Start(k + 1)))
            .Union(all.OrderByDescending(i => Math.Abs(residuals[i])).Take(WorstRows));
    }

    private Column[] ColumnsOf(Formula formula) => [.. formula.UsedNames.Select(data!.Table.Find).OfType<Column>().Distinct()];

    /// <summary>The one column that the model uses. A program's model may use none; then a column that the table is sorted by.</summary>
    private Column? Abscissa(Formula model, Equation equation) => ColumnsOf(model) switch
    {
        [var only] => only,
        [] => data!.Table.Columns.Except(equation.Formulas.SelectMany(ColumnsOf)).FirstOrDefault(IsSorted),
        _ => null,
    };

    private bool IsSorted(Column column)
    {
        try
        {
            double[] x = data!.Values(column);
            return column.Header.Length > 0
                && (x.Zip(x.Skip(1)).All(step => step.First < step.Second) || x.Zip(x.Skip(1)).All(step => step.First > step.Second));
        }
        catch (InputException)
        {
            return false;
        }
    }

    private bool IsFunctionOfOneCell(Formula model) => model.UsedNames.Any() && model.UsedNames.All(scope.IsColumn)
        && !model.Code.ToArray().Any(step => step.Operation is Operation.Reduce or Operation.Interpolate);

    private (double[] X, double[] Y) Curve(Formula model, double[] x)
    {
        var (low, high) = (x.Min(), x.Max());
        bool byDecades = Scale.Of(x).IsLogarithmic;
        double[] grid = [.. Enumerable.Range(0, CurvePoints + 1).Select(i => (double)i / CurvePoints)
            .Select(share => byDecades ? Math.Exp(double.Lerp(Math.Log(low), Math.Log(high), share)) : double.Lerp(low, high, share))];
        return (grid, model.Bind(_ => Operand.Of(grid)).ToArray(point, []));
    }
}
