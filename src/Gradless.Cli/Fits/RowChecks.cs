using Gradless.Cli.Formulas;
using Gradless.Cli.Text;

namespace Gradless.Cli.Fits;

/// <summary>One bad row would fail every evaluation of a fit. These checks find it first, and say where it is.</summary>
/// <param name="model">The fit's equations.</param>
/// <param name="evaluate">Gives a formula's numbers at the start.</param>
internal sealed class RowChecks(FitModel model, Func<Formula, double[]> evaluate)
{
    private const string AtTheStart = "That is at the start. Correct the row or the formula, or choose another start.";

    /// <summary>Checks what needs no evaluation of the model.</summary>
    public void CheckData(Series series)
    {
        var equation = series.Equation;
        foreach (var side in new[] { equation.Left, equation.Right }.OfType<Formula>().Where(side => Equation.IsData(side, model.Scope)))
        {
            Require(series, side, double.IsFinite, "Correct the row, or empty the cell to leave it out.");
        }

        if (equation.Sigma is { } sigma && Equation.IsData(sigma, model.Scope))
        {
            CheckSigma(series, sigma);
        }

        if (equation.Weight is { } weight)
        {
            Require(series, weight, value => value is >= 0 and < double.PositiveInfinity, "A weight must be a number, and not negative.");
        }

        if (equation.IsCounts)
        {
            Require(series, equation.Measured!, count => count >= 0, "With --loss poisson it is a count, which cannot be negative.");
        }
    }

    /// <summary>
    /// Checks the model at the start. Where no row has a value, the start is at fault, and the search looks for a better one.
    /// </summary>
    public void CheckStart(Series series)
    {
        var equation = series.Equation;
        var side = equation.Right is null || !Equation.IsData(equation.Left, model.Scope) ? equation.Left : equation.Right;
        if (evaluate(side).Any(double.IsFinite))
        {
            Require(series, side, double.IsFinite, AtTheStart);
        }

        if (equation.IsCounts && evaluate(equation.Residual) is var residuals && residuals.Any(double.IsFinite))
        {
            Require(series, side, i => double.IsFinite(residuals[i]), $"The mean of a count must be above 0. {AtTheStart}", evaluate(side));
        }

        if (equation.Sigma is { } sigma && !evaluate(sigma).All(double.IsNaN))
        {
            CheckSigma(series, sigma);
        }
    }

    private void CheckSigma(Series series, Formula sigma) =>
        Require(series, sigma, value => value is > 0 and < double.PositiveInfinity, "A sigma must be a number above 0.");

    private void Require(Series series, Formula formula, Func<double, bool> isGood, string advice)
    {
        double[] values = evaluate(formula);
        Require(series, formula, i => isGood(values[i]), advice, values);
    }

    private void Require(Series series, Formula formula, Func<int, bool> isGoodAt, string advice, double[] values)
    {
        if (Enumerable.Range(0, values.Length).FirstOrDefault(index => !isGoodAt(index), -1) is not (>= 0 and int i))
        {
            return;
        }

        string value = double.IsNaN(values[i]) ? "not defined" : double.IsInfinity(values[i]) ? "infinite" : Numbers.Rounded(values[i], 6);
        string finding = $"{Wording.Quote(formula.Text.Trim())} is {value}";
        if (values.Length != series.Rows.Length || formula.Constant is not null)
        {
            throw new InputException($"{finding}{(values.Length > 1 ? $" in element {i + 1}" : "")}. {advice}");
        }

        var (fields, row) = (model.FieldsOf(formula), series.Rows[i]);
        string cells = string.Join(" and ", fields.Select(field => $"{field.Name} = {Wording.Printable(field.TextAt(row))}"));
        string place = model.Data!.Files.Place(row, fields is [var only] ? only : null);
        throw new InputException($"{place}: {finding}{(fields.Length > 0 && formula.Code.Length > 1 ? $" for {cells}" : "")}. {advice}");
    }
}
