using System.Runtime.CompilerServices;

namespace Gradless;

/// <summary>
/// Chooses a polynomial of few terms by orthogonal least squares: each step adds the candidate that lowers the residual most.
/// The candidates are the chosen terms, raised by one or two degrees in one variable, so high degrees are tried only where they help.
/// </summary>
internal sealed class SparsePolynomial
{
    /// <summary>Higher degrees swing wildly between the sites.</summary>
    private const int HighestDegree = 14;

    /// <summary>The cost grows with the square of the number of terms.</summary>
    private const int MostTerms = 80;

    /// <summary>The search ends after this many steps that together gained no more than chance would.</summary>
    private const int Patience = 8;

    /// <summary>A candidate's gain is divided by 1 + this times its degree: of two that fit alike, the simpler is likelier.</summary>
    private const double DegreeHandicap = 0.1;

    /// <summary>A share of a sum of squares that is lost in rounding.</summary>
    private const double Negligible = 1e-12;

    /// <summary>A candidate is passed over once the chosen terms leave less than this share of its sum of squares.</summary>
    private const double LeastNovelty = 1e-3;

    private readonly Axis[] axes;
    private readonly int count;
    private readonly double[][][] legendre;
    private readonly double[] residual;
    private readonly HashSet<Term> seen = [];
    private readonly List<Candidate> candidates = [];
    private readonly List<double[]> basis = [];

    /// <summary>The sites that are fitted come first. The others are carried along, so that their residuals come out too.</summary>
    private SparsePolynomial(Axis[] axes, double[][] points, double[] values, int count)
    {
        (this.axes, this.count, residual) = (axes, count, values);
        legendre = [.. axes.Select(_ => new double[HighestDegree + 1][])];
        Points = points;
    }

    private double[][] Points { get; }

    /// <summary>The terms that fit all the sites. The first is the constant.</summary>
    public static Term[] Choose(Sites sites, double[] values) =>
        new SparsePolynomial(sites.Axes, sites.Points, [.. values], sites.Count).Fit().Terms;

    /// <summary>Each site's residual from a polynomial that was chosen and fitted without its fold of the sites.</summary>
    public static double[] CrossValidate(Sites sites, double[] values, int[] foldOf)
    {
        double[] residuals = new double[sites.Count];
        foreach (int fold in foldOf.Distinct())
        {
            int[] order = [.. Enumerable.Range(0, sites.Count).OrderBy(p => foldOf[p] == fold)];
            int fitted = foldOf.Count(other => other != fold);
            double[] left = new SparsePolynomial(
                sites.Axes, Array.ConvertAll(order, p => sites.Points[p]), Array.ConvertAll(order, p => values[p]), fitted).Fit().LeftOut;
            for (int k = 0; k < left.Length; k++)
            {
                residuals[order[fitted + k]] = left[k];
            }
        }

        return residuals;
    }

    /// <summary>
    /// Among P useless candidates, the best lowers ln(sum of squares) by about 2·ln P / (degrees of freedom).
    /// The terms are kept up to the step at which their gain beyond that is greatest.
    /// </summary>
    private (Term[] Terms, double[] LeftOut) Fit()
    {
        var terms = new List<Term>();
        (int kept, double[] leftOut) = (0, []);
        double gain = 0, bestGain = double.NegativeInfinity, first = Dot(residual, residual), squares = first;
        Offer(Term.Constant);
        while (terms.Count < Math.Clamp(count / 2, 1, MostTerms) && terms.Count < kept + Patience && Best() is { } best)
        {
            terms.Add(best.Term);
            Take(best);
            double left = Math.Max(Dot(residual, residual), Negligible * first);
            gain += ((count - terms.Count) * Elementary.Log(squares / left)) - (2 * Elementary.Log(candidates.Count));
            squares = left;
            if (gain > bestGain || kept == 0)
            {
                (bestGain, kept, leftOut) = (gain, terms.Count, residual[count..]);
            }

            if (squares <= Negligible * first)
            {
                break;
            }

            OfferNeighbours(best.Term);
        }

        return ([.. terms.Take(kept)], leftOut);
    }

    private void OfferNeighbours(Term term)
    {
        for (int i = 0; i < axes.Length; i++)
        {
            // A pure interaction has no parent that would be chosen, so the products of two variables are candidates from the start.
            for (int j = 0; term.Degree == 0 && j < i && axes.Length < count / 2; j++)
            {
                Offer(new Term([(j, 1), (i, 1)]));
            }

            int own = term.DegreeIn(i), highest =
                Math.Min(own + (term.Degree == 0 ? 4 : 2), Math.Min(HighestDegree, axes[i].HighestDegree));
            for (int degree = own + 1; degree <= highest; degree++)
            {
                Offer(term.With(i, degree));
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Offer(Term term)
    {
        if (!seen.Add(term))
        {
            return;
        }

        double[] column = new double[residual.Length];
        Array.Fill(column, 1);
        foreach ((int axis, int degree) in term.Factors)
        {
            Vectors.Multiply(column, column, legendre[axis][degree] ??= Tabulate(axis, degree));
        }

        var candidate = new Candidate(term, column, Dot(column, column)) { Correlation = Dot(column, residual) };
        foreach (double[] direction in basis)
        {
            double along = Dot(direction, column);
            candidate.Novel -= along * along;
        }

        candidates.Add(candidate);
    }

    private double[] Tabulate(int axis, int degree) => Array.ConvertAll(Points, point => Term.Legendre(degree, point[axis]));

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Candidate? Best()
    {
        (Candidate? best, double highest) = (null, -1);
        foreach (Candidate each in candidates)
        {
            double score = each.Correlation * each.Correlation / (each.Novel * (1 + (DegreeHandicap * each.Term.Degree)));
            if (each.Novel > LeastNovelty * each.Squares && score > highest)
            {
                (best, highest) = (each, score);
            }
        }

        return best;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Take(Candidate chosen)
    {
        double[] direction = [.. chosen.Column];
        foreach (double[] earlier in basis)
        {
            Vectors.AddScaled(direction, -Dot(earlier, direction), earlier);
        }

        Vectors.Scale(direction, 1 / Math.Sqrt(Dot(direction, direction)));
        basis.Add(direction);
        double share = Dot(direction, residual);
        Vectors.AddScaled(residual, -share, direction);
        foreach (Candidate each in candidates)
        {
            double along = Dot(direction, each.Column);
            each.Novel -= along * along;
            each.Correlation -= along * share;
        }
    }

    private double Dot(double[] a, double[] b) => Vectors.Dot(a.AsSpan(0, count), b);

    private sealed class Candidate(Term term, double[] column, double squares)
    {
        public Term Term => term;

        public double[] Column => column;

        public double Squares { get; } = squares;

        /// <summary>The sum of squares of the part of the column that the chosen terms do not span.</summary>
        public double Novel { get; set; } = squares;

        /// <summary>The column times the residual.</summary>
        public double Correlation { get; set; }
    }
}
