using Gradless.Cli.Formulas;
using Gradless.Cli.Text;

namespace Gradless.Cli.Fits;

/// <summary>One bad row would fail every evaluation of a fit. These checks find it first, and say where it is.</summary>
/// <param name="scope">What the names stand for.</param>
/// <param name="data">The table, if there is one.</param>
/// <param name="evaluate">Gives a formula's numbers at the start.</param>
internal sealed class RowChecks(Scope scope, FitData? data, Func<Formula, double[]> evaluate)
{
    /// <summary>Checks what needs no evaluation of the model.</summary>
    public void CheckData(Equation equation)
    {
        foreach (var side in new[] { equation.Left, equation.Right }.OfType<Formula>().Where(side => Equation.IsData(side, scope)))
        {
            Require(side, evaluate(side), double.IsFinite, "Correct the row, or empty the cell to leave it out.");
        }

        if (equation.Sigma is { } sigma && Equation.IsData(sigma, scope))
        {
            CheckSigma(sigma, evaluate(sigma));
        }
    }

    /// <summary>
    /// Checks the model at the start. Where no row has a value, the start is at fault, and the search looks for a better one.
    /// </summary>
    public void CheckStart(Equation equation)
    {
        var model = equation.Right is null || !Equation.IsData(equation.Left, scope) ? equation.Left : equation.Right;
        if (evaluate(model) is var values && values.Any(double.IsFinite))
        {
            Require(model, values, double.IsFinite, "That is at the start. Correct the row or the formula, or choose another start.");
        }

        if (equation.Sigma is { } sigma && evaluate(sigma) is var sigmas && !sigmas.All(double.IsNaN))
        {
            CheckSigma(sigma, sigmas);
        }
    }

    private void CheckSigma(Formula sigma, double[] values) =>
        Require(sigma, values, value => value is > 0 and < double.PositiveInfinity, "A sigma must be a number above 0.");

    private void Require(Formula formula, double[] values, Func<double, bool> isGood, string advice)
    {
        if (Array.FindIndex(values, value => !isGood(value)) is not (>= 0 and int i))
        {
            return;
        }

        string value = double.IsNaN(values[i]) ? "not defined" : double.IsInfinity(values[i]) ? "infinite" : Numbers.Rounded(values[i], 6);
        string finding = $"{Wording.Quote(formula.Text.Trim())} is {value}";
        if (data is null || values.Length != data.Rows.Length || formula.Constant is not null)
        {
            throw new InputException($"{finding}{(values.Length > 1 ? $" in element {i + 1}" : "")}. {advice}");
        }

        var columns = formula.UsedNames.Select(data.Table.Find).OfType<Tables.Column>().Distinct().ToArray();
        string cells = string.Join(" and ", columns.Select(column => $"{column.Name} = {Numbers.Exact(column.Numbers()[data.Rows[i]])}"));
        string place = data.Table.Place(data.Rows[i], columns is [var only] ? only : null);
        throw new InputException($"{place}: {finding}{(columns.Length > 0 && formula.Code.Length > 1 ? $" for {cells}" : "")}. {advice}");
    }
}
