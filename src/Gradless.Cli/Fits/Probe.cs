using Gradless.Cli.Formulas;

namespace Gradless.Cli.Fits;

/// <summary>A value for a column: a number, or text for the conditions that test it.</summary>
internal readonly record struct Level(double Number, string? Text = null);

/// <summary>A series' model at some points, with what a new reading there would scatter by.</summary>
/// <param name="Series">The series.</param>
/// <param name="Count">How many points there are.</param>
/// <param name="Model">The model there.</param>
/// <param name="Sigma">The sigma there, if the equation has one. It is NaN if it cannot be known.</param>
/// <param name="Weight">The same for the weight.</param>
internal sealed record Probe(Series Series, int Count, Formula Model, Formula? Sigma, Formula? Weight)
{
    /// <summary>The columns that the model needs, and that have no value.</summary>
    public Field[] Lacking { get; private init; } = [];

    public IEnumerable<Formula> Formulas => new[] { Model, Sigma, Weight }.OfType<Formula>();

    /// <summary>At its own rows.</summary>
    public static Probe AtRows(FitModel model, Series series, int count) =>
        Of(model, series, count, series.Equation.Model, (_, _) => null);

    /// <summary>At new values of some columns. A column that is reduced, as in x - mean(x), keeps the data's values there.</summary>
    /// <param name="model">The fit.</param>
    /// <param name="series">The series.</param>
    /// <param name="rows">Any other column has the value that it has in all of these.</param>
    /// <param name="levels">The new values, as many for each column.</param>
    public static Probe At(FitModel model, Series series, int[] rows, IReadOnlyDictionary<Field, Level[]> levels)
    {
        var (data, equation) = (model.Data!, series.Equation);
        HashSet<Field> lacking = [];
        Formula? ValueOf(string name, Role role)
        {
            if (role != Role.Element || model.FieldOf(name) is not { } field)
            {
                return null;
            }

            string source = data.SourceOf(name);
            string? tested = CompoundName.AsTest(source)?.Text;
            if (levels.TryGetValue(field, out var given))
            {
                return data.List(Array.ConvertAll(given, level => tested is null ? level.Number : level.Text == tested ? 1 : 0));
            }

            double[] values = [.. data.Files.Values(source, rows).Distinct().Take(2)];
            lacking.UnionWith(values.Length > 1 ? [field] : []);
            return Formula.Of(values is [var only] ? only : double.NaN);
        }

        var curve = equation.Model.WithNames(ValueOf);
        Field[] needed = [.. lacking];

        return Of(model, series, levels.Values.FirstOrDefault()?.Length ?? 1, curve, ValueOf) with { Lacking = needed };
    }

    /// <summary>
    /// The same for new points, once the outputs are known; or null if the model has an output with a number for each row,
    /// and so no value between them.
    /// </summary>
    public Probe? OnOutputs(FitModel model, Binder binder)
    {
        bool IsByRow(Formula formula) =>
            formula.ElementNames().Any(name => !model.Scope.IsColumn(name) && binder.LengthOf(name) is not null);
        Formula Cut(Formula formula) => IsByRow(formula) ? Formula.Of(double.NaN) : model.OnRows(Series, formula, binder, Role.Reduced);

        return IsByRow(Model)
            ? null
            : this with { Model = Cut(Model), Sigma = Sigma is null ? null : Cut(Sigma), Weight = Weight is null ? null : Cut(Weight) };
    }

    /// <summary>A scatter that goes by the reading, as 0.02*y does, goes by the model for a reading that is still to be made.</summary>
    private static Probe Of(FitModel model, Series series, int count, Formula curve, Func<string, Role, Formula?> valueOf)
    {
        var reading = series.Equation.Measured is { Code.Length: 1 } measured ? model.FieldOf(measured.Root.Name!) : null;
        Formula? Scatter(Formula? formula) => formula?.WithNames((name, role) =>
            role == Role.Element && reading is not null && model.FieldOf(name) == reading ? curve : valueOf(name, role));
        return new(series, count, curve, Scatter(series.Equation.Sigma), Scatter(series.Equation.Weight));
    }
}
