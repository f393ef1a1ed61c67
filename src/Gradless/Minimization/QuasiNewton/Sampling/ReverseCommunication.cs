using System.Collections;

namespace Gradless;

/// <summary>
/// A routine that asks for points, reads their values, and asks again. Enumerating it yields the routine itself, once a round,
/// as an iterator would, but without allocating: these run in every iteration.
/// </summary>
internal abstract class ReverseCommunication : PointSet, IEnumerable<PointSet>
{
    private IEnumerator<PointSet>? rounds;

    public IEnumerator<PointSet> GetEnumerator() => rounds ??= new Rounds(this);

    IEnumerator IEnumerable.GetEnumerator() => GetEnumerator();

    /// <summary>Lists the points that are wanted next. Returns false if there are none.</summary>
    protected abstract bool Ask();

    protected abstract void Read();

    private sealed class Rounds(ReverseCommunication owner) : IEnumerator<PointSet>
    {
        private bool awaitsValues;

        public PointSet Current => owner;

        object IEnumerator.Current => owner;

        public bool MoveNext()
        {
            if (awaitsValues)
            {
                owner.Read();
            }

            return awaitsValues = owner.Ask();
        }

        public void Reset() => awaitsValues = false;

        public void Dispose() => Reset();
    }
}
