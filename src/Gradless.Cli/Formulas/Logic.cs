namespace Gradless.Cli.Formulas;

/// <summary>
/// Conditions as numbers: 1 is true, 0 is false, and NaN is not known. NaN spreads unless the answer does not depend on it,
/// so that <c>if(x > 0 and ln(x) > 1, ...)</c> has a value for every x.
/// </summary>
internal static class Logic
{
    public static Function Comparison(Func<double, double, bool> holds) =>
        new(OfTwo: (a, b) => double.IsNaN(a) || double.IsNaN(b) ? double.NaN : holds(a, b) ? 1 : 0);

    public static double If(double condition, double whenTrue, double whenFalse) =>
        double.IsNaN(condition) ? condition : condition != 0 ? whenTrue : whenFalse;

    public static double Not(double a) => If(a, 0, 1);

    public static double And(double a, double b) => a == 0 || b == 0 ? 0 : double.IsNaN(a) || double.IsNaN(b) ? double.NaN : 1;

    public static double Or(double a, double b) => Not(And(Not(a), Not(b)));
}
