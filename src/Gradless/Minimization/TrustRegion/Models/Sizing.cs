namespace Gradless;

/// <summary>The variables' sizes, and the rules by which they follow a descent through decades.</summary>
internal sealed class Sizing(DescentProblem problem)
{
    /// <summary>The least share of its value that a variable keeps as its size, so that doubles still resolve a step.</summary>
    private const double LeastShareOfValue = 1e-9;

    /// <summary>A size is too large if a change by it moves the outputs this many times as far as anything else at the point does.</summary>
    private const double Dominance = 30;

    /// <summary>The same for a constraint on the variables alone. It is larger, since one formula says less than all the outputs.</summary>
    private const double FormulaDominance = 1e4;

    /// <summary>Ends the shrinking at a formula that jumps, which no size makes straight.</summary>
    private const int MostDecades = 15;

    private readonly double[] given = [.. problem.Sizes], anchor = [.. problem.Start.Point];

    /// <summary>How far each variable may have to move.</summary>
    public double[] Sizes { get; } = [.. problem.Sizes];

    /// <summary>Gives a variable a new size at this value.</summary>
    public void Resize(int j, double size, double value)
    {
        Sizes[j] = given[j] = Math.Min(Math.Max(size, Math.Max(LeastShareOfValue * Math.Abs(value), 1e-300)), Width(j));
        anchor[j] = value;
    }

    /// <summary>Doubles the size of each variable that a good step moved as far as it could, but not beyond its value.</summary>
    public void Widen(double[] from, double[] to)
    {
        for (int j = 0; j < Sizes.Length; j++)
        {
            if (TrustRadius.Reaches(Math.Abs(to[j] - from[j]) / Sizes[j], TrustRadius.UsualCap) && 2 * Sizes[j] <= Math.Abs(to[j]))
            {
                Resize(j, 2 * Sizes[j], to[j]);
            }
        }
    }

    /// <summary>A size grows by as much as its variable has, so a variable that rises through decades moves by a steady factor.</summary>
    public void Follow(double[] point)
    {
        for (int j = 0; j < Sizes.Length; j++)
        {
            Sizes[j] = Math.Min(given[j] + Math.Max(0, Math.Abs(point[j]) - Math.Abs(anchor[j])), Width(j));
        }
    }

    /// <summary>
    /// Lets a size follow its variable towards zero, if that is positive or the outputs are far more sensitive to it than to the rest.
    /// That tells a variable which falls through decades from one which merely passes zero. Returns whether any size has halved.
    /// </summary>
    public bool Shrink(Sample centre, Surrogate surrogate)
    {
        double[] slopes = surrogate.Slopes, bends = surrogate.Metric.Bends;
        double reference = surrogate.Weights.Norm(centre.Values), bendsCount = problem.Roles.HasResiduals ? 0 : 1;
        for (int j = 0; j < slopes.Length; j++)
        {
            double share = Math.Min(1, Math.Abs(centre.Point[j]) / Sizes[j]);
            reference = Math.Max(reference, share * (slopes[j] + (share * bendsCount * bends[j])));
        }

        reference *= Dominance;
        bool shrunk = false;
        for (int j = 0; j < slopes.Length; j++)
        {
            // A cost that starts at zero is no measure of a variable there, which the constraints may need to move far.
            bool isMeasured = reference > 0 && surrogate.GradientError < 1 && (centre.Point[j] != 0 || centre.Values.Length == problem.Roles.Terms);
            double share = problem.Lower[j] > 0 && centre.Point[j] > problem.Lower[j] ? 0
                : isMeasured ? Math.Min(reference / slopes[j], Math.Sqrt(reference / (bendsCount * bends[j])))
                : 1;
            share = Math.Max(share, Math.Abs(centre.Point[j]) / Sizes[j]);
            if (2 * share < 1)
            {
                Resize(j, share * Sizes[j], centre.Point[j]);
                bends[j] *= share * share;
                shrunk = true;
            }
        }

        return shrunk;
    }

    /// <summary>
    /// A start of zero says nothing of a variable's size, but the constraints on the variables alone do, at no cost. The size shrinks
    /// while a step by it bends one of them far beyond both its value and the least that any variable's step changes it.
    /// </summary>
    public void ShrinkByFormulas(double[] point)
    {
        if (problem.VariableConstraints is not { } formulas || !point.Contains(0))
        {
            return;
        }

        double[] here = formulas.ValuesAt(point);
        double[][] moved = [.. Enumerable.Range(0, point.Length).Select(j => Along(j, 1))];
        double[] references =
        [
            .. here.Select((value, i) => Math.Max(
                Math.Abs(value), moved.Select(there => Math.Abs(there[i] - value)).Where(change => change > 0).DefaultIfEmpty().Min())),
        ];
        for (int j = 0; j < point.Length; j++)
        {
            for (int decades = 0; decades < MostDecades && point[j] == 0 && IsBent(Along(j, 0.5), Along(j, 1)); decades++)
            {
                Resize(j, Sizes[j] / 10, 0);
            }
        }

        bool IsBent(double[] half, double[] whole) => Enumerable.Range(0, here.Length)
            .Any(i => references[i] > 0 && Math.Abs(whole[i] - (2 * half[i]) + here[i]) > FormulaDominance * references[i]);

        double[] Along(int j, double share)
        {
            double[] there = [.. point];
            double step = problem.Upper[j] - point[j] >= point[j] - problem.Lower[j] ? Sizes[j] : -Sizes[j];
            there[j] = Math.Clamp(point[j] + (share * step / 2), problem.Lower[j], problem.Upper[j]);
            return formulas.ValuesAt(there);
        }
    }

    private double Width(int j) => problem.Upper[j] - problem.Lower[j];
}
